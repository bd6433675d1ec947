#include "litmus/random/sketch.h"

#include <string.h>

/* One thread's cells, by row. */
typedef struct {
  Strings cells;
  int number, registers, width;
  bool quits;
} Column;

int steps_of(const Sketch *sketch, int thread) {
  int count = 0;
  EACH (i, sketch->steps.count) count += sketch->steps.items[i].thread == thread;
  return count;
}

bool strays_from_link(const Sketch *sketch) {
  Mask linked[MOST_SKETCHED_THREADS] = {0};
  EACH_ITEM (SketchStep, step, sketch->steps) {
    if (step.action == DO_STORE_CONDITIONAL && !step.otherwise &&
        linked[step.thread] & ~BIT(step.location))
      return true;
    if (step.action == DO_LOAD_LINKED) linked[step.thread] = BIT(step.location);
  }
  return false;
}

static char location_name(int location) { return (char)('a' + location); }

static void add_cell(Column *column, const char *cell) {
  PUSH(column->cells, cell);
  if ((int)strlen(cell) > column->width) column->width = (int)strlen(cell);
}

static const char *step_text(const SketchStep *step, int target) {
  static const char *const scopes[SCOPE_COUNT] = {
      [SCOPE_NONE] = "", [SCOPE_CTA] = "cta", [SCOPE_GPU] = "gpu", [SCOPE_SYSTEM] = "system"};
  const char *const scope = scopes[step->scope];
  const char at = location_name(step->location);
  switch (step->action) {
  case DO_LOAD: return format("r[%s%s] r%d %c", *scope ? "acquire," : "", scope, target, at);
  case DO_STORE: return format("w[%s%s] %c %d", *scope ? "release," : "", scope, at, step->written);
  case DO_RMW:
    return step->otherwise
               ? format("cas[%s] r%d %c %d %d", scope, target, at, step->awaited, step->written)
               : format("rmw[%s] r%d %d %c", scope, target, step->written, at);
  case DO_LOAD_LINKED: return format("ll[] r%d %c", target, at);
  case DO_STORE_CONDITIONAL: return format("sc[] r%d %c %d", target, at, step->written);
  default: return format("f[%s]", scope);
  }
}

static void add_step(Column *column, const SketchStep *step, Strings *observed) {
  const bool gives = step->action != DO_STORE && step->action != DO_FENCE;
  const char *const again = format("Again%d", column->registers);
  const char *label = step->otherwise == RETRIES ? format("%s: ", again) : "";
  if (*label && step->action == DO_STORE_CONDITIONAL) {
    const SketchStep link = {
        .action = DO_LOAD_LINKED, .location = step->location, .is_observed = step->is_observed};
    const int at = column->cells.count;
    add_step(column, &link, observed);
    add_cell(column, format("%s%s", label, column->cells.items[column->cells.count = at]));
    label = "";
  }
  const int target = gives ? column->registers++ : 0;
  add_cell(column, format("%s%s", label, step_text(step, target)));
  if (gives && step->is_observed) PUSH(*observed, format("%d:r%d;", column->number, target));
  if (step->otherwise)
    add_cell(column, format("b (neq r%d %d) %s", target, step->awaited,
                            step->otherwise == QUITS ? "End" : again));
  column->quits |= step->otherwise == QUITS;
}

static void add_table(Text *text, const Sketch *sketch, Column *columns) {
  int rows = 0;
  EACH (i, sketch->threads) {
    if (columns[i].quits) add_cell(&columns[i], "End:");
    if (columns[i].cells.count > rows) rows = columns[i].cells.count;
  }
  EACH (row, rows) {
    Strings cells = {0};
    EACH (i, sketch->threads) {
      const Column *const column = &columns[i];
      if (column->cells.count)
        PUSH(cells, format("%-*s", column->width,
                           row < column->cells.count ? column->cells.items[row] : ""));
    }
    text_printf(text, " %s ;\n", join(&cells, " | "));
  }
}

static const char *scope_tree(const Sketch *sketch, const Column *columns) {
  Text tree = {0};
  EACH (gpu, MAX_CACHES) {
    Text ctas = {0};
    EACH (cache, MAX_CACHES) {
      Text members = {0};
      EACH (i, sketch->threads)
        if (columns[i].cells.count && sketch->cache_of[i] == cache &&
            sketch->caches[cache].gpu == gpu)
          text_printf(&members, " P%d", columns[i].number);
      if (!members.length) continue;
      text_printf(&ctas, sketch->caches[cache].kind->lockstep ? " (cta (wave%s))" : " (cta%s)",
                  text_string(&members));
    }
    if (ctas.length) text_printf(&tree, " (gpu%s)", text_string(&ctas));
  }
  return text_string(&tree);
}

const char *sketch_text(const Sketch *sketch, const char *name) {
  Column columns[MOST_SKETCHED_THREADS] = {0};
  int threads = 0, row = 0, end = 1;
  EACH (i, sketch->threads) {
    if (!steps_of(sketch, i)) continue;
    columns[i].number = threads;
    add_cell(&columns[i], format("P%d", threads++));
  }
  Strings observed = {0};
  EACH (i, sketch->steps.count) {
    const SketchStep *const step = &sketch->steps.items[i];
    Column *const column = &columns[step->thread];
    if (!step->shares_row) row = end;
    while (column->cells.count < row) add_cell(column, "");
    add_step(column, step, &observed);
    if (column->cells.count > end) end = column->cells.count;
  }
  Text text = {0};
  text_printf(&text, "LISA %s\n{", name);
  EACH (i, MAX_LOCATIONS) {
    if (HAS(sketch->locations, i)) text_printf(&text, " %c=0;", location_name(i));
    if (HAS(sketch->finals, i)) PUSH(observed, format("%c;", location_name(i)));
  }
  text_add(&text, " }\n");
  add_table(&text, sketch, columns);
  text_printf(&text, "scopes: (system%s)\nlocations [%s]\nforall true\n",
              scope_tree(sketch, columns), join(&observed, " "));
  return text_string(&text);
}
