import { render } from 'preact';
import { startNotices } from './alarms/notices.ts';
import { App } from './app/App.tsx';
import { followTheme } from './app/preferences.ts';
import { followRoute } from './app/route.ts';
import { connect } from './app/station.ts';
import { acceptDroppedFiles } from './import/dropped.ts';

followTheme();
followRoute();
connect();
startNotices();
acceptDroppedFiles();
render(<App />, document.getElementById('app')!);
