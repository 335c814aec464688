// The baseline for ingest: it parses and acknowledges, and neither checks, stores nor analyses.
import { WebSocketServer } from 'ws';

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }, () =>
  console.log(`http://127.0.0.1:${server.address().port}/`),
);
server.on('connection', (socket) =>
  socket.on('message', (data) => {
    const { id, samples, v } = JSON.parse(data.toString());
    socket.send(JSON.stringify({ type: 'ack', id, stored: (samples ?? v).length, duplicates: 0, rejected: [] }));
  }),
);
