/** Whether work in the name of a process is left over. Ask at start-up, when this process has none of its own yet. */
export function isAbandoned(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return pid === process.pid || !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPERM';
  }
}
