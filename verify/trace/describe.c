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

static bool is_cache(const Protocol *protocol, const char *owner) {
  if (owner)
    EACH (i, protocol->controllers.count)
      if (equal(protocol->controllers.items[i]->name, owner))
        return protocol->controllers.items[i]->is_cache;
  return false;
}

const char *element_text(const Var *var, const int *element) {
  if (!var->one_hot) return value_text(var->domain, *element);
  const Domain *const domain = var->dimensions[var->rank - 1];
  unsigned members = 0;
  EACH (i, domain->size) members |= (unsigned)element[i] << i;
  return members_text(domain, members);
}

/* NULL if the variable is no queue's length. */
static const char *queue_text(const Interpreter *interpreter, const int *state, const Var *length,
                              int element) {
  const Model *const model = interpreter->model;
  bool is_queue = false;
  EACH (i, model->vars.count) is_queue |= model->vars.items[i]->length == length;
  if (!is_queue) return NULL;
  Strings entries = {0};
  EACH (position, state[interpreter->offsets[length->id] + element]) {
    Strings fields = {0};
    EACH (i, model->vars.count) {
      const Var *const column = model->vars.items[i];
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

static void add_entries(StateEntries *entries, const Protocol *protocol,
                        const Interpreter *interpreter, const int *state, const Var *var) {
  const int width = var->one_hot ? var->dimensions[var->rank - 1]->size : 1;
  const int in_cache = is_cache(protocol, var->owner);
  for (int element = 0; element < var_size(var); element += width) {
    int indices[MAX_RANK] = {0};
    element_indices(var, element, indices);
    StateEntry entry = {.var = var,
                        .owner = var->owner ? var->owner : "memory",
                        .part = "",
                        .field = var->field,
                        .value = queue_text(interpreter, state, var, element)};
    if (in_cache) entry.owner = value_text(interpreter->model->caches, indices[0]);
    /* Every cache has the variables of every kind of cache. */
    if (in_cache && !starts_with(entry.owner, format("%s[", var->owner))) continue;
    if (var->rank - var->one_hot > in_cache)
      entry.part = var->per_thread ? format("thread %d", indices[in_cache])
                                   : value_text(interpreter->model->addresses, indices[in_cache]);
    if (!entry.value)
      entry.value = element_text(var, state + interpreter->offsets[var->id] + element);
    PUSH(*entries, entry);
  }
}

StateEntries describe_state(const Protocol *protocol, const Interpreter *interpreter,
                            const int *state) {
  StateEntries entries = {0};
  EACH (i, interpreter->model->vars.count) {
    const Var *const var = interpreter->model->vars.items[i];
    const bool shown =
        var->role == ROLE_STATE ||
        ((var->role == ROLE_FIELD || var->role == ROLE_AWAIT) && var->domain->size > 1);
    if (shown && var->storage == STORAGE_STATE && !var->length && var->field)
      add_entries(&entries, protocol, interpreter, state, var);
  }
  return entries;
}
