/** What the server writes before the worker's source. A change of it makes browsers install the worker anew. */
declare const release: { version: string; assets: string[] };
