/* global SwaggerUIBundle */
SwaggerUIBundle({
  domNode: document.getElementById("reference"),
  url: document.getElementById("reference").dataset.schema,
  deepLinking: true,
  filter: true,
  defaultModelsExpandDepth: 0,
  syntaxHighlight: false, // Its colours are too faint to read.
  // A route's name would be a link inside a button. Opening the route still puts it in the address bar.
  plugins: [() => ({ components: { DeepLink: ({ text }) => text } })],
  validatorUrl: null, // It would otherwise send the schema's address to a service on the internet.
  // Without the session's cookie, a dispatcher who is only reading cannot give an order by a stray click.
  requestInterceptor: (request) => Object.assign(request, { credentials: "omit" }),
});
