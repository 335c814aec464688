import { interval, type SchedulerLike, type Subscription } from 'rxjs';
import type { WebSocket, WebSocketServer } from 'ws';

const PING_EVERY_MS = 5000;
const MAX_UNANSWERED = 3;

/** Ends sockets whose other end has gone without a word. Any message counts as an answer, not only a pong. */
export function findDeadSockets(server: WebSocketServer, scheduler: SchedulerLike): Subscription {
  const unanswered = new WeakMap<WebSocket, number>();
  server.on('connection', (socket) => {
    const heard = () => unanswered.delete(socket);
    socket.on('pong', heard).on('ping', heard).on('message', heard);
  });
  return interval(PING_EVERY_MS, scheduler).subscribe(() => {
    for (const socket of server.clients) {
      const pings = unanswered.get(socket) ?? 0;
      unanswered.set(socket, pings + 1);
      if (pings >= MAX_UNANSWERED) socket.terminate();
      else socket.ping();
    }
  });
}
