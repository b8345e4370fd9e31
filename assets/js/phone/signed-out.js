// On the login page: nothing of the last login stays to be seen. What waits to be sent stays, for its author.

import { store } from "../stored.js";
import { forget } from "./kept.js";

store("session", undefined);
store("leaving", undefined);
forget();
