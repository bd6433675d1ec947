/* Wires are temporaries that the next request clears, and no note marks the end of a request. So
   they are read after each drive. A drive ends by setting something, if only the wire's flag "is
   driven", and clearing sets nothing. */
#include "verify/trace/wires.h"

#include <string.h>

static bool is_of_bus(const Var *var, const char *bus) {
  return var->storage == STORAGE_TEMPORARY && var->role == ROLE_NETWORK &&
         starts_with(var->name, bus) && var->name[strlen(bus)] == '.';
}

void wires_snooped(WireWatch *watch, TraceMessage *snooped) {
  if (!snooped->begins_request) watch->snooped->wires = NULL;
  *watch = (WireWatch){.snooped = snooped, .unread = true};
}

void wires_assign(WireWatch *watch, Interpreter *interpreter, const Stmt *assignment,
                  const int *state) {
  if (watch->snooped && is_of_bus(assignment->target->var, watch->snooped->bus))
    watch->unread |= interpreter_evaluate(interpreter, state, assignment->value) != 0;
}

/* NULL for data that nobody drives. */
static const char *wire_text(const ValueHistory *values, const Interpreter *interpreter,
                             const Var *wire) {
  const int offset = interpreter->offsets[wire->id];
  if (!wire->holds_value) return element_text(wire, interpreter->temporaries + offset);
  const ValueCopy *const copy = values->in_temporaries[offset];
  if (!copy) return NULL;
  return values->renames ? copy->value->name
                         : element_text(wire, interpreter->temporaries + offset);
}

void read_wires(WireWatch *watch, const ValueHistory *values, const Interpreter *interpreter) {
  if (!watch->unread) return;
  watch->unread = false;
  Strings wires = {0};
  EACH_ITEM (const Var *, var, interpreter->model->vars) {
    if (!is_of_bus(var, watch->snooped->bus) || var->domain->size == 1 ||
        ends_with(var->name, " is driven"))
      continue;
    const char *const text = wire_text(values, interpreter, var);
    if (text) PUSH(wires, format("%s %s", var->field, text));
  }
  watch->snooped->wires = wires.count ? join(&wires, ", ") : NULL;
}
