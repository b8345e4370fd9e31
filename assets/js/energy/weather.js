// Uploads a DWD file.

import { apiURL, postFile } from "../api.js";
import { findAs } from "../dom.js";
import { onSubmit } from "../forms.js";

if (document.querySelector("#weather-upload")) {
  const field = findAs("#weather-upload [type=file]", HTMLInputElement);
  onSubmit("#weather-upload", () => postFile(apiURL("/weather"), field.files?.[0] ?? new Blob(), () => {}), () => location.reload());
}
