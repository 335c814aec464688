import type { WebSocket } from 'ws';
import type { Ingest, Origin } from '../../monitor/ingest.ts';
import type { Link } from '../../monitor/link.ts';
import { admitToLink, type Caller } from '../access.ts';

/** With this many frames unanswered, or their replies unread, a sender is not listened to until it has caught up. */
const MAX_UNANSWERED = 64;

export function serveSender(socket: WebSocket, caller: Caller, ingest: Ingest): void {
  const fed = new Set<Link>();
  const origin: Origin = {
    admit: ({ name }) => admitToLink(caller, name),
    onFeed(link) {
      fed.add(link);
      link.presence.connect(socket);
    },
  };
  let unanswered = 0;

  const onWritten = () => {
    if (--unanswered < MAX_UNANSWERED && socket.isPaused) socket.resume();
  };
  socket.on('message', (data) => {
    if (++unanswered >= MAX_UNANSWERED) socket.pause();
    ingest.submit(data.toString(), origin, (reply) => socket.send(JSON.stringify(reply), onWritten));
  });
  socket.on('close', () => {
    for (const link of fed) link.presence.disconnect(socket);
  });
}
