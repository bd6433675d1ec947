#include "report/trace/save.h"

#include "base/files.h"
#include "base/output.h"
#include "report/trace/chart.h"
#include "report/trace/steps.h"
#include "verify/stored.h"
#include "verify/trace/saved.h"

#include <string.h>

static const char *as_json(const Trace *trace, json_t *setup) {
  json_t *const file = checked_json(
      json_pack("{s:i, s:s, s:s, s:s}", "format", TRACE_FORMAT, "kind", "trace", "protocol",
                printable(trace->protocol->name), "property", trace->property));
  if (json_object_update(file, setup) != 0) checked_json(NULL);
  set_json(file, "steps", steps_json(trace));
  set_json(file, "conclusion", strings_json(&trace->conclusion));
  set_json(file, "sources", sources_json(trace->protocol));
  return json_as_text(file);
}

static const char *as_text(const Trace *trace) {
  Text text = {0};
  text_printf(&text, "%s\n", trace->model->title);
  trace_text(&text, trace);
  return text_string(&text);
}

static const struct {
  const char *ending;
  const char *(*render)(const Trace *trace); /* NULL for the form that keeps the setup too. */
} forms[] = {{".txt", as_text}, {".json", NULL}, {".html", trace_html}, {".svg", trace_svg}};

static int form_of(const char *path) {
  Strings endings = {0};
  EACH (i, COUNT_OF(forms)) {
    if (ends_with(path, forms[i].ending)) return i;
    PUSH(endings, forms[i].ending);
  }
  fatal("--trace %s: the name must end in one of %s", printable(path), join(&endings, " "));
}

void check_trace_path(const char *path) {
  form_of(path);
  check_output("--trace", path);
}

void save_trace(const char *path, const Trace *trace, json_t *setup) {
  const int form = form_of(path);
  const char *const text = forms[form].render ? forms[form].render(trace) : as_json(trace, setup);
  const char *error = NULL;
  json_decref(setup);
  if (!write_file(path, text, strlen(text), &error)) fatal("%s", error);
}
