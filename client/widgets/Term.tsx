import { useId } from 'preact/hooks';
import { GLOSSARY } from './glossary.ts';

/** A word that shows its meaning on hover, focus or tap. One that is not in the glossary is plain text. */
export function Term({ text }: { text: string }) {
  const id = useId();
  if (!Object.hasOwn(GLOSSARY, text)) return <>{text}</>;
  return (
    <span class="term">
      <button
        type="button"
        aria-describedby={id}
        onMouseEnter={({ currentTarget }) => place(currentTarget)}
        onFocus={({ currentTarget }) => place(currentTarget)}
        onClick={({ currentTarget }) => currentTarget.focus()}
        onKeyDown={({ key, currentTarget }) => key === 'Escape' && currentTarget.blur()}
      >
        {text}
      </button>
      <span id={id} role="tooltip" aria-hidden="true">
        {GLOSSARY[text]}
      </span>
    </span>
  );
}

/** The tip is fixed to the window, so that no scrolling table clips it. The style sheet keeps it within the edges. */
function place(word: HTMLElement): void {
  const { left, bottom } = word.getBoundingClientRect();
  word.parentElement!.style.setProperty('--left', `${left}px`);
  word.parentElement!.style.setProperty('--top', `${bottom + 4}px`);
}
