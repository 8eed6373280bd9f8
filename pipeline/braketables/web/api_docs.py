"""The page at /docs, made from the OpenAPI document.

FastAPI's own loads Swagger UI from the internet. This one works offline, and needs no copy of that library.
"""

from typing import Any

from jinja2 import Environment

_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>braketables: HTTP service</title>
<style>
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
  body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
  details { border-top: 1px solid #8886; padding: .5rem 0; }
  summary { cursor: pointer; }
  summary code { font-weight: 600; margin-right: .5rem; }
  label { display: grid; grid-template-columns: 12rem 12rem 1fr; gap: 0 .75rem; margin: .3rem 0; }
  input, select, button { font: inherit; min-width: 0; align-self: start; }
  pre { overflow-x: auto; }
  @media (max-width: 40rem) { label { grid-template-columns: 1fr; margin: .8rem 0; } }
</style>
<main>
<h1>braketables: HTTP service</h1>
<p>{{ info.description }}</p>
<p><a href="./">Report</a> · <a href="openapi.json">OpenAPI document</a></p>
{% for tag in ("Datasets", "Calculators") %}
<h2>{{ tag }}</h2>
{% for path, methods in paths.items() %}
{% for method, operation in methods.items() if tag in operation.tags %}
<details>
<summary><code>{{ method | upper }} {{ path }}</code> {{ operation.summary }}</summary>
<p>{{ operation.description | replace("`", "") }}</p>
{% if method == "get" %}
<form data-path="{{ path[1:] }}">
{% for each in operation.parameters %}
<label><code>{{ each.name }}{{ " *" if each.required }}</code>
{% set choices = ("true", "false") if each.schema.type == "boolean" else each.schema.enum %}
{% if choices %}
<select name="{{ each.name }}"><option>{% for choice in choices %}<option>{{ choice }}{% endfor %}</select>
{% else %}
<input name="{{ each.name }}" value="{{ each.example }}" {{ "required" if each.required }}>
{% endif %}
<span>{{ each.description | replace("`", "") }}</span></label>
{% endfor %}
<button>Send</button>
</form>
{% else %}
<pre>{{ operation.requestBody.content["text/plain"].example }}</pre>
{% endif %}
</details>
{% endfor %}{% endfor %}{% endfor %}
</main>
<script>
  // An empty field is no filter, whereas an empty parameter asks for missing values.
  document.addEventListener("submit", (event) => {
    event.preventDefault();
    const query = new URLSearchParams([...new FormData(event.target)].filter(([, value]) => value));
    const path = event.target.dataset.path.replace(/{(\\w+)}/, (_, name) => {
      const value = query.get(name);
      query.delete(name);
      return encodeURIComponent(value);
    });
    location.href = query.size ? `${path}?${query}` : path;
  });
</script>
</html>
"""


def docs_page(openapi: dict[str, Any]) -> bytes:
    return Environment(autoescape=True, trim_blocks=True).from_string(_PAGE).render(openapi).encode()
