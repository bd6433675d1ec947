#include "verify/script/contents.h"

#include "verify/script/words.h"

/* Whether a field's name, such as "line.data", is written so or as "data". */
static bool is_called(const char *field, const char *written) {
  return equal(field, written) || ends_with(field, format(".%s", written));
}

/* A step prints a change of memory among those of its line, so that counts as a field. */
static bool is_field_of(const StateEntry *entry, Line line) {
  return entry->var->role == ROLE_FIELD &&
         (entry->line.owner == line.owner || entry->line.owner == &memory_actor) &&
         (!entry->line.part || entry->line.part == line.part);
}

static void check_controller(const Trace *trace, const char *name, Place place,
                             Diagnostics *diagnostics) {
  if (!name || equal(name, memory_actor.name) || actor_named(trace->description, name)) return;
  Strings names = {0};
  EACH (i, trace->description->actors.count) PUSH(names, trace->description->actors.items[i].name);
  diagnose(diagnostics, place, format("there are %s", listed(&names)),
           "at this size there is no %s", name);
}

static void check_fields(const Player *player, const ScriptLine *line, Diagnostics *diagnostics) {
  const Trace *const trace = player->trace;
  const Variables *const carried = &trace->protocol->events.items[line->event].fields;
  Strings names = {0};
  if (line->kind == LINE_EXPECT_MESSAGE) {
    EACH (i, carried->count) PUSH(names, carried->items[i]->name);
  } else {
    const Line named = line_named(trace, line);
    EACH_REF (const StateEntry *, entry, trace->entries)
      if (is_field_of(entry, named)) PUSH(names, entry->var->field);
  }
  EACH_REF (const FieldValue *, field, line->fields) {
    int matches = 0;
    EACH (k, names.count) matches += is_called(names.items[k], field->name);
    if (matches != 1)
      diagnose(
          diagnostics, field->place, names.count ? format("there are %s", listed(&names)) : NULL,
          matches ? "several fields are called '%s'" : "there is no field '%s' here", field->name);
  }
}

void check_names(const Player *player, const Size *size, Diagnostics *diagnostics) {
  const Script *const script = player->scripted->script;
  for (int i = 0; i < script->lines.count && !has_many_errors(diagnostics); i++) {
    const ScriptLine *const line = &script->lines.items[i];
    const Controller *const actor =
        line->actor ? controller_of(script->protocol, line->actor) : NULL;
    check_controller(player->trace, line->actor, line->place, diagnostics);
    check_controller(player->trace, line->peer, line->place, diagnostics);
    if (actor && line->thread && line->thread >= size->populations[actor->index].threads)
      diagnose(diagnostics, line->place, NULL, "%s has no thread %d", line->actor, line->thread);
    if (line->fields.count) check_fields(player, line, diagnostics);
  }
}

static const char *entry_difference(const StateEntry *entry, const StateValue *now,
                                    const ScriptLine *line, Line named) {
  if (same_line(entry->line, named) && entry->var->role == ROLE_STATE && line->state &&
      !equal(now->text, line->state))
    return format("%s has %s in %s, not %s", line->actor, line->address, now->text, line->state);
  if (same_line(entry->line, named) && entry->var->role == ROLE_AWAIT && line->await &&
      !equal(now->text, line->await))
    return format("'%s' is expected, but %s %s", line->await, line_name(named),
                  now->number ? now->text : "is not busy");
  EACH (i, is_field_of(entry, named) ? line->fields.count : 0) {
    const FieldValue *const field = &line->fields.items[i];
    if (is_called(entry->var->field, field->name) && !same_value(now->text, field->value))
      return format("%s has %s = %s, not %s", entry->line.owner->name,
                    entry->var->owner ? entry->var->field : line->address, now->text, field->value);
  }
  return NULL;
}

const char *contents_difference(const Player *player, const ScriptLine *line) {
  const Trace *const trace = player->trace;
  const Line named = line_named(trace, line);
  EACH_REF (const StateEntry *, entry, trace->entries) {
    const char *const difference =
        entry_difference(entry, value_after(entry, trace->steps.count), line, named);
    if (difference) return difference;
  }
  return NULL;
}

bool holds_value(const Player *player, const ScriptLine *line, const FieldValue *field) {
  const Line named = line_named(player->trace, line);
  EACH_REF (const StateEntry *, entry, player->trace->entries)
    if (is_field_of(entry, named) && is_called(entry->var->field, field->name))
      return entry->var->holds_value;
  return false;
}
