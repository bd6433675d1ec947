#include "verify/any/breach.h"
#include "verify/any/plan_views.h"
#include "verify/trace/trace.h"

const char *step_text(const Rule *rule) {
  return rule->place.source ? format("%s (%s)", rule->name, short_place(rule->place)) : rule->name;
}

static void name_caches(const Protocol *protocol, const Size *size, Model *model,
                        const Interpreter *interpreter, const int *state) {
  const char **const names = NEW_ARRAY(const char *, model->caches->size);
  int counts[MAX_CONTROLLERS] = {0}, only = 0;
  while (!size->populations[only].count) only++;
  EACH (i, model->caches->size) {
    const int kind = model->kind ? state[interpreter->offsets[model->kind->id] + i] : only;
    names[i] = format("%s[%d]", protocol->controllers.items[kind]->name, counts[kind]++);
  }
  model->caches->names = names;
}

/* A line for each controller, with what is not as it was at the start. */
static void add_state(Strings *lines, const Protocol *protocol, Interpreter *interpreter,
                      const int *state) {
  const StateEntries entries = describe_state(protocol, interpreter, state);
  const StateEntries blank =
      describe_state(protocol, interpreter, NEW_ARRAY(int, interpreter->state_size));
  Strings owners = {0};
  EACH (i, entries.count)
    if (index_of(&owners, entries.items[i].owner) < 0) PUSH(owners, entries.items[i].owner);
  EACH (owner, owners.count) {
    Strings parts = {0};
    EACH (i, entries.count) {
      const StateEntry *const entry = &entries.items[i];
      if (!equal(entry->owner, owners.items[owner]) || entry->var->role == ROLE_AWAIT ||
          equal(entry->value, blank.items[i].value))
        continue;
      PUSH(parts,
           format("%s%s%s %s", entry->part, *entry->part ? " " : "", entry->field, entry->value));
    }
    if (parts.count) PUSH(*lines, format("%s has %s", owners.items[owner], join(&parts, ", ")));
  }
}

/* Such as a home's buffer, which belongs to no controller. */
static void add_shared_variables(Strings *lines, const Interpreter *interpreter, const int *state) {
  EACH (i, interpreter->model->vars.count) {
    const Var *const var = interpreter->model->vars.items[i];
    if (var->storage != STORAGE_STATE || var->rank || var->owner || var->role == ROLE_GHOST)
      continue;
    const int value = state[interpreter->offsets[var->id]];
    if (value) PUSH(*lines, format("%s is %s", var->name, value_text(var->domain, value)));
  }
}

static const char *advice(const Model *model, const Breach *breach) {
  if (model->blind_spot.what)
    return "Prove the protocol without that construct, and search it with it at fixed sizes.";
  if (breach->property == PROPERTY_LIMIT)
    return "If a channel needs more room, --capacity gives it. If it would fill up with the number "
           "of caches, or the order of a queue decides, no proof by views covers it.";
  if (breach->property == model->deadlock)
    return "If this state cannot be reached because some cache must owe an answer, let the home "
           "keep those that do in a `cache` or `cache_set` field. No cell need read it.";
  return "If this state cannot be reached because only one cache can be like that, let the home "
         "name that cache in a `cache` field. No cell need read it.";
}

Strings explain_breach(const Protocol *protocol, const Size *size, const ViewModel *views,
                       const Breach *breach) {
  Model *const model = views->model;
  set_cache_count(model, breach->caches);
  Interpreter *const interpreter = new_interpreter(model);
  name_caches(protocol, size, model, interpreter, breach->state);
  const Rule *failing = NULL;
  const Strings faults = faults_of(protocol, model, breach->state, breach->property, &failing);
  if (!faults.count) internal_error("the state that the proof stops at does not fail");
  Strings lines = {0};
  PUSH(
      lines,
      format("%s%s, the invariant admits a state of %d cache%s in which %s%s",
             model->blind_spot.what ? format("%s; so ", uncovered_text(model->blind_spot)) : "",
             breach->last ? format("after the step %s", step_text(breach->last)) : "from the start",
             breach->caches, breach->caches == 1 ? "" : "s",
             failing ? format("%s fails: ", step_text(failing)) : "", faults.items[0]));
  add_state(&lines, protocol, interpreter, breach->state);
  if (lines.count == 1) PUSH(lines, "every controller is as it was at the start");
  add_shared_variables(&lines, interpreter, breach->state);
  for (int i = 1; i < faults.count; i++) PUSH(lines, faults.items[i]);
  PUSH(lines, advice(model, breach));
  return lines;
}
