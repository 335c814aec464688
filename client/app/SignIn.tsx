import { Fault } from '../widgets/Panel.tsx';
import { post } from './api.ts';
import { onFields, useAction } from './hooks.ts';
import { connect } from './station.ts';

export function SignIn() {
  const { run, error, isBusy } = useAction();
  return (
    <main class="sign-in">
      <form class="panel stack" onSubmit={onFields(({ token }) => run(() => post('session', { token }).then(connect)))}>
        <h1>Beaconwatch</h1>
        <label>
          Your token
          <input name="token" type="password" autocomplete="current-password" required />
        </label>
        <button type="submit" class="primary" disabled={isBusy}>
          Sign in
        </button>
        <Fault error={error} />
        <p class="quiet">This browser stays signed in for 30 days. Tokens are in the server's configuration.</p>
      </form>
    </main>
  );
}
