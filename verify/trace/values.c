/* A protocol can only copy values, so a tag beside each element that holds one, moved by the same
   assignments, tells which store it came from:

       perform(line.data)               line.data     A#1, a new value
       send(l2, Put, .data = line.data) Put.data      A#1, copied from line.data
       block.data = msg.data            block.data    A#1, copied from Put.data, replacing A#0

   The client's assignments move no tags: a monitor rewrites values in place to say what has become
   old, and that must not be taken for the protocol clearing a field. */
#include "verify/trace/values.h"

#include "gen/model/build.h"

#include <string.h>

static int present_step(const ValueHistory *history) { return history->trace->steps.count; }

static bool is_followed(const Var *var) {
  return var->holds_value && var->storage != STORAGE_INPUT && var->domain->size > 1;
}

static ValueCopy **tag_of(const ValueHistory *history, Interpreter *interpreter, const int *state,
                          const Expr *expr) {
  while (expr->kind == EXPR_CHOICE)
    expr = expr->operands[interpreter_evaluate(interpreter, state, expr->operands[0]) ? 1 : 2];
  if (expr->kind != EXPR_VAR || !is_followed(expr->var)) return NULL;
  return (expr->var->storage == STORAGE_STATE ? history->in_state : history->in_temporaries) +
         interpreter_position(interpreter, state, expr);
}

static int location_at(const ValueHistory *history, int address, int word) {
  const Model *const model = history->trace->model;
  return address * (model->locations->size / model->addresses->size) + word;
}

static const StoredValue *latest_value(const ValueHistory *history, int location, int *count) {
  const StoredValue *latest = NULL;
  EACH_ITEM (const StoredValue *, value, history->values) {
    if (value->location != location) continue;
    latest = value;
    ++*count;
  }
  return latest;
}

static const StoredValue *add_value(ValueHistory *history, StoredValue value) {
  int earlier = 0;
  latest_value(history, value.location, &earlier);
  value.name =
      format("%s#%d", value_text(history->trace->model->locations, value.location), earlier);
  value.number = history->name_list.count;
  PUSH(history->name_list, value.name);
  history->names->names = history->name_list.items;
  history->names->size = history->name_list.count;
  PUSH(history->values, (StoredValue *)arena_copy(&value, sizeof value));
  return history->values.items[history->values.count - 1];
}

/* A program's values have names of their own. */
static void name_last_value(ValueHistory *history, const Var *var, int content) {
  StoredValue *const value = history->values.items[history->values.count - 1];
  if (!history->renames)
    value->name = format("%s=%s", value_text(history->trace->model->locations, value->location),
                         value_text(var->domain, content));
}

static ValueCopy *add_copy(ValueHistory *history, const StoredValue *value, const Var *var,
                           int element) {
  ValueCopy *const copy = NEW_WITH(
      ValueCopy, .value = value, .var = var, .line = line_of(history->trace, var, element),
      .made_at = history->step ? present_step(history) : -1, .lost_at = -1, .copied_at = -1);
  const bool is_memory = var->role == ROLE_FIELD && var->storage == STORAGE_STATE;
  if (copy->line.owner == &memory_actor && !is_memory) copy->line.owner = history->step->actor;
  if (copy->line.part && copy->line.part->is_thread) copy->line.part = NULL;
  if (var->role == ROLE_NETWORK && history->step && history->step->sent.count) {
    copy->message = history->step->sent.items[history->step->sent.count - 1];
    copy->line = destination(copy->message);
  }
  EACH (i, history->step ? history->step->sent.count : 0)
    if (history->step->sent.items[i]->bus) copy->snooped = history->step->sent.items[i];
  PUSH(history->copies, copy);
  return copy;
}

/* Memory is a variable for each word of a line. */
static void tag_memory(ValueHistory *history, const Var *memory, int word, int offset,
                       const int *state) {
  const Domain *const addresses = history->trace->model->addresses;
  EACH (i, addresses->size) {
    const StoredValue *const value =
        add_value(history, (StoredValue){.location = location_at(history, i, word),
                                         .address = &history->trace->addresses[i],
                                         .issued_at = -1,
                                         .written_at = -1});
    name_last_value(history, memory, state[offset + i]);
    history->in_state[offset + i] = add_copy(history, value, memory, i);
  }
}

ValueHistory *follow_values(Trace *trace, const Interpreter *interpreter, const int *state) {
  const Strings *const properties = &trace->model->properties;
  ValueHistory *const history = NEW_WITH(
      ValueHistory, .trace = trace, .names = names_domain("value", 1, NULL),
      .renames = index_of(properties, "data-value") >= 0 || index_of(properties, "ordering") >= 0,
      .in_state = NEW_ARRAY(ValueCopy *, interpreter->state_size),
      .in_temporaries = NEW_ARRAY(ValueCopy *, interpreter->temporary_size));
  PUSH(history->name_list, "none");
  Model *const shown = copy_model(trace->model);
  int word = 0;
  EACH (i, shown->vars.count) {
    const Var *const var = shown->vars.items[i];
    if (!is_followed(var)) continue;
    if (!var->owner && var->role == ROLE_FIELD && var->storage == STORAGE_STATE)
      tag_memory(history, var, word++, interpreter->offsets[var->id], state);
    if (!history->renames) continue;
    shown->vars.items[i] = arena_copy(var, sizeof *var);
    shown->vars.items[i]->domain = history->names;
  }
  history->shown = new_interpreter(shown);
  if (history->renames) history->tagged = interpreter_copy(interpreter, state);
  return history;
}

void values_begin_step(ValueHistory *history, const Step *step) {
  history->step = step;
  history->client_writes = step->move.rule->kind == RULE_ISSUE;
  history->written = NULL;
}

static ValueCopy *copy_to(ValueHistory *history, ValueCopy *source, const Var *var, int element) {
  ValueCopy *const copy = add_copy(history, source->value, var, element);
  copy->source = source;
  source->copied_at = present_step(history);
  source->written_back |=
      !is_cache(copy->line.owner) && (copy->message || copy->line.owner != source->line.owner);
  return copy;
}

static void replace(ValueCopy **tag, ValueCopy *copy, const Var *var) {
  if (*tag && *tag != copy && (*tag)->lost_at < 0 && var->storage == STORAGE_STATE && !var->length)
    (*tag)->replaced_by = copy;
  *tag = copy;
}

void values_assign(ValueHistory *history, Interpreter *interpreter, const Stmt *assignment,
                   const int *state) {
  ValueCopy **const tag = tag_of(history, interpreter, state, assignment->target);
  if (!tag) return;
  const Var *const var = assignment->target->var;
  ValueCopy **const from = tag_of(history, interpreter, state, assignment->value);
  if (from == tag) return;
  if (from) {
    /* An entry that moves up in its queue is the same copy still. */
    const bool is_same =
        !*from || var->storage != STORAGE_STATE ||
        (var->length && assignment->value->var == var && (*from)->var == var && tag < from &&
         (!(*from)->message || (*from)->made_at < present_step(history)));
    const int element = interpreter_position(interpreter, state, assignment->target) -
                        interpreter->offsets[var->id];
    replace(tag, is_same ? *from : copy_to(history, *from, var, element), var);
    return;
  }
  const int content = interpreter_evaluate(interpreter, state, assignment->value);
  if (tag == history->written && content) {
    name_last_value(history, var, content);
    history->written = NULL;
    history->client_writes = false;
  }
  if (!content && !history->client_writes && !expr_reads(assignment->value, var)) *tag = NULL;
}

/* The step that issued the operation which a thread has now. It may be the step under way. */
static const Step *issue_of(const ValueHistory *history, const Actor *cache, int thread, int *at) {
  for (*at = present_step(history); *at >= 0; --*at) {
    const Step *const step =
        *at == present_step(history) ? history->step : &history->trace->steps.items[*at];
    if (step->move.rule->kind == RULE_ISSUE && step->actor == cache &&
        (!step->thread || step->thread->id == thread))
      return step;
  }
  return NULL;
}

static const char *read_remark(const ValueCopy *copy) {
  if (!copy) return "reads no value";
  return copy->value->written_at < 0 ? format("reads %s, the initial value", copy->value->name)
                                     : format("reads %s, written at step %d", copy->value->name,
                                              copy->value->written_at + 1);
}

static const char *note_access(ValueHistory *history, Interpreter *interpreter, const Stmt *note,
                               const int *state) {
  enum { CACHE, THREAD, ADDRESS, WORD, LOCATION };
  const Expr *const target = note->operands[LOCATION];
  ValueCopy **const tag = tag_of(history, interpreter, state, target);
  int numbers[LOCATION], issued_at = -1, count = 0;
  EACH (i, LOCATION) numbers[i] = interpreter_evaluate(interpreter, state, note->operands[i]);
  const Actor *const cache = actor_of(history->trace, NULL, numbers[CACHE]);
  const Part *const address = &history->trace->addresses[numbers[ADDRESS]];
  const int location = location_at(history, numbers[ADDRESS], numbers[WORD]);
  const Step *const issue = issue_of(history, cache, numbers[THREAD], &issued_at);
  const int operation = issue ? issued_operation(issue) : -1;
  if (!tag || operation < 0) return NULL;
  Strings remarks = {0};
  if (!HAS(WRITES, operation)) {
    PUSH(history->reads,
         (ValueRead){.step = present_step(history),
                     .issued_at = issued_at,
                     .reader = cache,
                     .location = location,
                     .content = value_text(target->var->domain,
                                           interpreter_evaluate(interpreter, state, target)),
                     .copy = *tag,
                     .latest = latest_value(history, location, &count)});
    PUSH(remarks, read_remark(*tag));
  }
  if (!HAS(READS, operation)) {
    const StoredValue *const value =
        add_value(history, (StoredValue){.location = location,
                                         .address = address,
                                         .writer = cache,
                                         .issued_at = issued_at,
                                         .written_at = present_step(history)});
    const int element =
        interpreter_position(interpreter, state, target) - interpreter->offsets[target->var->id];
    replace(tag, add_copy(history, value, target->var, element), target->var);
    history->written = tag;
    history->client_writes = true;
    PUSH(remarks, format("writes %s", value->name));
  }
  return history->renames ? join(&remarks, "; ") : NULL;
}

const char *values_note(ValueHistory *history, Interpreter *interpreter, const Stmt *note,
                        const int *state) {
  const NoteKind kind = note->note->kind;
  if (kind != NOTE_REMARK && kind != NOTE_VALUE) history->client_writes = false;
  return kind == NOTE_ACCESS ? note_access(history, interpreter, note, state) : NULL;
}

/* A line that goes back to its first state has given up its data, whatever its field still says. */
static bool is_given_up(const Trace *trace, const ValueCopy *copy, int step) {
  return !copy->message && copy->var->role == ROLE_FIELD && copy->made_at < step &&
         state_after(trace, step, copy->line) == 0 && state_after(trace, step - 1, copy->line) != 0;
}

void values_end_step(ValueHistory *history, const Interpreter *interpreter) {
  const int step = present_step(history) - 1;
  EACH_ITEM (ValueCopy *, copy, history->copies) {
    if (copy->lost_at >= 0) continue;
    bool is_there = false;
    if (copy->var->storage == STORAGE_STATE)
      EACH (k, var_size(copy->var))
        is_there |= history->in_state[interpreter->offsets[copy->var->id] + k] == copy;
    if (!is_there || is_given_up(history->trace, copy, step)) copy->lost_at = step;
  }
}

const char *value_name(const ValueHistory *history, Interpreter *interpreter, const int *state,
                       const Expr *expr) {
  ValueCopy *const *const tag = tag_of(history, interpreter, state, expr);
  return history->name_list.items[tag && *tag ? (*tag)->value->number : 0];
}

const int *shown_state(const ValueHistory *history, const int *state) {
  if (!history->renames) return state;
  memcpy(history->tagged, state, (size_t)history->shown->state_size * sizeof *state);
  EACH_ITEM (const Var *, var, history->trace->model->vars) {
    if (!is_followed(var) || var->storage != STORAGE_STATE) continue;
    EACH (k, var_size(var)) {
      const int at = history->shown->offsets[var->id] + k;
      history->tagged[at] = history->in_state[at] ? history->in_state[at]->value->number : 0;
    }
  }
  return history->tagged;
}
