import { signal } from '@preact/signals';
import { hrefOf } from '../app/route.ts';

/** The file that is being imported. */
export const chosenFile = signal<File | null>(null);

/** A file may be dropped anywhere on the page. */
export function acceptDroppedFiles(): void {
  addEventListener('dragover', (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault());
  addEventListener('drop', (event) => {
    const file = event.dataTransfer?.files[0];
    if (!file) return;
    event.preventDefault();
    chosenFile.value = file;
    location.hash = hrefOf('import');
  });
}
