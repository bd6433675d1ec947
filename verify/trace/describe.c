#include "verify/trace/trace.h"

#include <ctype.h>
#include <string.h>

const char *value_text(const Domain *domain, int value) {
  if (domain == &bool_domain) return value ? "true" : "false";
  if (domain && domain->negatives && value >= domain->size - domain->negatives)
    value -= domain->size;
  return domain && domain->names && value >= 0 && value < domain->size ? domain->names[value]
                                                                       : format("%d", value);
}

const char *members_text(const Domain *domain, unsigned members) {
  Strings names = {0};
  EACH (i, domain->size)
    if (members >> i & 1) PUSH(names, value_text(domain, i));
  if (!names.count) return domain->kind == DOMAIN_CACHE ? "nobody" : "none";
  return names.count == 1 ? names.items[0] : format("{%s}", join(&names, ", "));
}

const char *fill_pattern(const char *pattern, const Strings *parts) {
  Text text = {0};
  for (const char *at = pattern; *at; at++) {
    const bool is_hole =
        at[0] == '{' && isdigit((unsigned char)at[1]) && at[2] == '}' && at[1] - '0' < parts->count;
    if (is_hole)
      text_add(&text, parts->items[at[1] - '0']);
    else
      text_add_bytes(&text, at, 1);
    at += is_hole ? 2 : 0;
  }
  return text_string(&text);
}

const char *element_text(const Var *var, const int *element) {
  if (!var->one_hot) return value_text(var->domain, *element);
  const Domain *const domain = var->dimensions[var->rank - 1];
  unsigned members = 0;
  EACH (i, domain->size) members |= (unsigned)element[i] << i;
  return members_text(domain, members);
}

static const char *queue_text(const Interpreter *interpreter, const int *state, const Var *length,
                              int element) {
  const Model *const model = interpreter->model;
  Strings entries = {0};
  EACH (position, state[interpreter->offsets[length->id] + element]) {
    Strings fields = {0};
    EACH_ITEM (const Var *, column, model->vars) {
      if (column->length != length || column->domain->size == 1) continue;
      const int capacity = column->dimensions[length->rank]->size;
      const int width = var_size(column) / var_size(length) / capacity;
      const int *const first =
          state + interpreter->offsets[column->id] + (element * capacity + position) * width;
      PUSH(fields,
           format("%s %s", column->field + strlen(length->field) + 1, element_text(column, first)));
    }
    PUSH(entries, join(&fields, ", "));
  }
  return format("[%s]", join(&entries, "; "));
}

bool update_entry(const Trace *trace, StateEntry *entry, const Interpreter *interpreter,
                  const int *state) {
  const ArenaMark mark = arena_mark();
  const int *const first = state + interpreter->offsets[entry->var->id] + entry->element;
  const char *const text = entry->is_queue
                               ? queue_text(interpreter, state, entry->var, entry->element)
                               : element_text(entry->var, first);
  const StateValue *const last =
      entry->values.count ? &entry->values.items[entry->values.count - 1] : NULL;
  if (last && last->number == *first && equal(last->text, text)) {
    arena_release(mark);
    return false;
  }
  PUSH(entry->values,
       (StateValue){.since = last ? trace->steps.count : -1, .number = *first, .text = text});
  return true;
}

Line line_of(const Trace *trace, const Var *var, int element) {
  const Actor *const home = actor_named(trace->description, var->owner);
  Line line = {.owner = home ? home : &memory_actor};
  int indices[MAX_RANK];
  element_indices(var, element, indices);
  EACH (i, var->rank - var->one_hot) {
    if (var->dimensions[i] == trace->model->caches)
      line.owner = &trace->description->actors.items[indices[i]];
    else if (var->dimensions[i] == trace->model->addresses)
      line.part = &trace->addresses[indices[i]];
    else if (var->per_thread && i == 1)
      line.part = &trace->threads[indices[i]];
  }
  return line;
}

static bool is_shown(const Var *var) {
  return var->storage == STORAGE_STATE && !var->length && var->field &&
         (var->role == ROLE_STATE ||
          ((var->role == ROLE_FIELD || var->role == ROLE_AWAIT) && var->domain->size > 1));
}

void add_entries(Trace *trace, const Interpreter *interpreter, const int *state) {
  const Model *const model = interpreter->model;
  EACH_ITEM (const Var *, var, model->vars) {
    if (!is_shown(var)) continue;
    bool is_queue = false;
    EACH (k, model->vars.count) is_queue |= model->vars.items[k]->length == var;
    const int width = var->one_hot ? var->dimensions[var->rank - 1]->size : 1;
    for (int element = 0; element < var_size(var); element += width) {
      StateEntry entry = {.var = var,
                          .line = line_of(trace, var, element),
                          .element = element,
                          .is_queue = is_queue};
      const ControllerInfo *const kind = entry.line.owner->controller;
      /* Every cache has the variables of every kind of cache. */
      if (kind && kind->is_cache && !equal(kind->name, var->owner)) continue;
      update_entry(trace, &entry, interpreter, state);
      PUSH(trace->entries, entry);
    }
  }
}
