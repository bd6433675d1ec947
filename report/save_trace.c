#include "report/save_trace.h"

#include "base/files.h"
#include "base/output.h"
#include "report/trace/chart.h"
#include "report/trace/steps.h"
#include "verify/saved/trace.h"
#include "verify/stored.h"

#include <string.h>

static const char *as_json(const Trace *trace, json_t *setup) {
  json_t *const file = checked_json(
      json_pack("{s:i, s:s, s:s, s:s}", "format", TRACE_FORMAT, "kind", "trace", "protocol",
                printable(trace->protocol->name), "property", trace->property));
  if (json_object_update(file, setup) != 0) checked_json(NULL);
  set_json(file, "steps", steps_json(trace));
  set_findings_json(file, trace);
  set_json(file, "sources", sources_json(trace->protocol));
  return json_as_text(file);
}

static const char *as_text(const Trace *trace) {
  Text text = {0};
  text_printf(&text, "%s\n", trace->model->title);
  trace_text(&text, trace);
  return text_string(&text);
}

typedef enum { FORM_TEXT, FORM_JSON, FORM_HTML, FORM_SVG, FORM_COUNT } Form;

static Form form_of(const char *path) {
  const char *endings[FORM_COUNT] = {".txt", ".json", ".html", ".svg"};
  EACH (i, FORM_COUNT)
    if (ends_with(path, endings[i])) return (Form)i;
  fatal("--trace %s: the name must end in one of %s", printable(path),
        join(&(Strings){.items = endings, .count = FORM_COUNT}, " "));
}

void check_trace_path(const char *path) {
  form_of(path);
  check_output("--trace", path);
}

static void write_or_exit(const char *path, const char *text) {
  const char *error = NULL;
  if (!write_file(path, text, strlen(text), &error)) fatal("%s", error);
}

void draw_trace(const char *path, const Trace *trace, bool with_source) {
  const Form form = form_of(path);
  write_or_exit(path, form == FORM_SVG    ? trace_svg(trace, with_source)
                      : form == FORM_HTML ? trace_html(trace)
                                          : as_text(trace));
}

void save_trace(const char *path, const Trace *trace, json_t *setup, bool with_source) {
  const char *const text = form_of(path) == FORM_JSON ? as_json(trace, setup) : NULL;
  json_decref(setup);
  if (text)
    write_or_exit(path, text);
  else
    draw_trace(path, trace, with_source);
}
