import { useEffect, useState } from 'preact/hooks';
import { apiUrl } from '../app/api.ts';

/** Sends a file to the server. `fetch` cannot report how far an upload has come, so this uses its predecessor. */
export function useUpload(file: File) {
  const [upload, setUpload] = useState<{ share: number; id?: string; error?: string }>({ share: 0 });
  useEffect(() => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: 'json' });
    request.upload.onprogress = ({ loaded, total }) => setUpload({ share: loaded / total });
    request.onerror = () => setUpload({ share: 0, error: 'the upload was cut off; a file may be 2 GiB at most' });
    request.onload = () =>
      setUpload({
        share: 1,
        id: request.response?.id,
        error: request.status < 300 ? undefined : (request.response?.detail ?? `the server answered ${request.status}`),
      });
    request.open('POST', apiUrl('uploads'));
    request.send(file);
    return () => request.abort();
  }, [file]);
  return upload;
}
