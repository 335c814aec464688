// Rebuilds on every change, and restarts the demo after each good build of the server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { context } from 'esbuild';

function demoServer(flags) {
  let stop = async () => {};
  return {
    stop: () => stop(),
    async restart() {
      await stop();
      // In a process group of its own, so that Ctrl-C reaches it once, through us, and it stops in good order.
      const child = spawn(process.execPath, ['dist/main.js', 'serve', '--demo', ...flags], {
        stdio: ['ignore', 'inherit', 'inherit'],
        detached: process.platform !== 'win32',
      });
      const exited = once(child, 'exit');
      stop = async () => {
        child.kill();
        await exited;
      };
    },
  };
}

export async function watch(server, browser, serveFlags) {
  const stopped = new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, resolve);
  });
  const demo = demoServer(serveFlags);
  const restart = {
    name: 'restart',
    setup: (build) => build.onEnd(({ errors }) => (errors.length === 0 ? demo.restart() : undefined)),
  };
  const builds = await Promise.all([{ ...server, plugins: [restart] }, ...browser].map((options) => context(options)));
  await Promise.all(builds.map((build) => build.watch()));
  await stopped;
  // Ctrl-C ends esbuild's own process too, which then answers nothing.
  for (const build of builds) build.dispose().catch(() => {});
  await demo.stop();
  process.exit();
}
