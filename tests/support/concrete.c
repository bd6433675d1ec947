#include "tests/support/concrete.h"

enum { CACHE, THREAD, ADDRESS, VALUE };
enum { PERFORMS = OPERATION_COUNT, REFUSES };

/* Tells our notes from the protocol's. Their number is an operation that is issued, or one above.
 */
static const char mark[] = "concrete";

typedef struct {
  Client client;
  const System *system;
  Var *writes, *next_value;
} ConcreteClient;

static void declare(Client *client, const System *system) {
  ConcreteClient *const own = client->context;
  own->system = system;
  own->writes = add_var(system->model, (Var){.name = "writes",
                                             .domain = &bool_domain,
                                             .dimensions = {system->model->caches, system->threads},
                                             .role = ROLE_CLIENT});
  own->next_value = add_var(
      system->model, (Var){.name = "next value", .domain = system->values, .role = ROLE_CLIENT});
}

static const Stmt *tell(int what, Access access, const Expr *value) {
  return st_note((Note){.kind = NOTE_REMARK, .number = what, .text = mark},
                 OPERANDS(access.cache, access.thread, access.address, value));
}

static const Expr *may_issue(Client *client, Access access, Operation operation) {
  (void)client, (void)access, (void)operation;
  return ex_bool(true);
}

static const Stmt *issue(Client *client, Access access, Operation operation) {
  const ConcreteClient *const own = client->context;
  if (!access.address) return st_empty();
  return SEQUENCE(
      tell((int)operation, access, NULL),
      st_set(VAR_AT(own->writes, access.cache, access.thread), HAS(WRITES | RMWS, operation)));
}

static const Stmt *perform(Client *client, Access access, const Expr *location, bool hit) {
  (void)hit;
  const ConcreteClient *const own = client->context;
  const Expr *const next = ex_var(own->next_value, NULL);
  const Stmt *const count = st_when(ex_not(ex_is(next, MOST_CONCRETE_VALUES - 1)),
                                    st_assign(next, ex_binary(EXPR_ADD, next, ex_number(1))));
  return SEQUENCE(tell(PERFORMS, access, location),
                  st_when(VAR_AT(own->writes, access.cache, access.thread),
                          SEQUENCE(st_assign(location, next), count)));
}

static const Stmt *refuse(Client *client, Access access) {
  (void)client;
  return tell(REFUSES, access, NULL);
}

static const Expr *initial_value(Client *client, Access where) {
  const Expr *const address = where.address;
  (void)client;
  return ex_binary(EXPR_ADD, address, ex_number(1));
}

static void finish(Client *client) {
  const ConcreteClient *const own = client->context;
  Model *const model = own->system->model;
  model->initial =
      SEQUENCE(model->initial, st_set(ex_var(own->next_value, NULL), model->addresses->size + 1));
}

const Model *concrete_model(const Protocol *protocol, const Size *size) {
  ConcreteClient *const own = NEW(ConcreteClient);
  own->client = (Client){.context = own,
                         .value_count = MOST_CONCRETE_VALUES,
                         .distinguishes_caches = true,
                         .distinguishes_addresses = true,
                         .declare = declare,
                         .may_issue = may_issue,
                         .issue = issue,
                         .perform = perform,
                         .refuse = refuse,
                         .initial_value = initial_value,
                         .finish = finish};
  Diagnostics diagnostics = {0};
  return lower(protocol, size, &own->client, (LoweringOptions){0}, &diagnostics);
}

static bool at_gpu_scope(Operation operation) {
  return operation == OP_ACQUIRE || operation == OP_RELEASE || operation == OP_RMW;
}

static bool synchronises(const Oracle *oracle, Operation operation) {
  const Mask in_cta = BIT(OP_ACQUIRE_CTA) | BIT(OP_RELEASE_CTA) | BIT(OP_RMW_CTA);
  return at_gpu_scope(operation) || (oracle->threads_per_cache > 1 && HAS(in_cta, operation));
}

static bool knows_latest(const Oracle *oracle, int thread) {
  const ConcreteStore *const latest = &oracle->stores[oracle->latest];
  return latest->thread < 0 || oracle->clocks[thread].ticks[latest->thread] >= latest->tick;
}

static void acquire(Oracle *oracle, int thread, const ConcreteStore *store) {
  const bool joined =
      (at_gpu_scope(oracle->operations[thread]) && at_gpu_scope(store->operation)) ||
      store->thread / oracle->threads_per_cache == thread / oracle->threads_per_cache;
  if (store->thread < 0 || !synchronises(oracle, store->operation) || !joined) return;
  int *const ticks = oracle->clocks[thread].ticks;
  EACH (i, MOST_CONCRETE_THREADS)
    if (ticks[i] < store->clock.ticks[i]) ticks[i] = store->clock.ticks[i];
}

static void judge_ordered_read(Oracle *oracle, int thread, int address, int value) {
  const bool acquires = synchronises(oracle, oracle->operations[thread]);
  const bool is_watched = value && oracle->stores[value].address == 0;
  if (acquires && is_watched != (address == 0)) oracle->wrong = true;
  if (address == 0 && value != oracle->latest) {
    const bool writes = oracle->writer == thread;
    oracle->wrong |=
        writes ? oracle->writer_knew : oracle->writer < 0 && knows_latest(oracle, thread);
    oracle->ended |= writes;
  }
  if (acquires && value) acquire(oracle, thread, &oracle->stores[value]);
}

static void performed(Oracle *oracle, int thread, int address, int value) {
  const Operation operation = oracle->operations[thread];
  if (HAS(READS | RMWS, operation)) {
    if (oracle->judges_order)
      judge_ordered_read(oracle, thread, address, value);
    else
      oracle->wrong |= address == 0 && value != oracle->latest;
  }
  if (!HAS(WRITES | RMWS, operation)) return;
  const Clock *const clock = &oracle->clocks[thread];
  oracle->stores[oracle->value_count] = (ConcreteStore){.address = address,
                                                        .thread = thread,
                                                        .tick = clock->ticks[thread],
                                                        .operation = operation,
                                                        .clock = *clock};
  if (address == 0) {
    oracle->latest = oracle->value_count;
    oracle->writer = -1;
  }
  oracle->ended |= ++oracle->value_count == MOST_CONCRETE_VALUES - 1;
}

static void on_note(Interpreter *interpreter, const Stmt *stmt, const int *state) {
  Oracle *const oracle = interpreter->context;
  if (stmt->note->text != mark || oracle->ended) return;
  int operands[VALUE + 1] = {0};
  EACH (i, stmt->operand_count)
    operands[i] = interpreter_evaluate(interpreter, state, stmt->operands[i]);
  const int thread = operands[CACHE] * oracle->threads_per_cache + operands[THREAD];
  if (stmt->note->number == PERFORMS) {
    performed(oracle, thread, operands[ADDRESS], operands[VALUE]);
  } else if (stmt->note->number == REFUSES) {
    oracle->ended |= oracle->judges_order && operands[ADDRESS] == 0;
  } else {
    oracle->operations[thread] = (Operation)stmt->note->number;
    oracle->clocks[thread].ticks[thread]++;
    if (operands[ADDRESS] != 0 || !HAS(WRITES | RMWS, stmt->note->number)) return;
    oracle->writer = thread;
    oracle->writer_knew = knows_latest(oracle, thread);
  }
}

void start_oracle(Oracle *oracle, Interpreter *interpreter, const Size *size, bool judges_order) {
  *oracle = (Oracle){.judges_order = judges_order,
                     .threads_per_cache = 1,
                     .value_count = size->addresses + 1,
                     .latest = 1,
                     .writer = -1};
  EACH (i, interpreter->model->rules.count) {
    const Bound *const thread = interpreter->model->rules.items[i].thread;
    if (thread) oracle->threads_per_cache = thread->domain->size;
  }
  EACH (i, size->addresses)
    oracle->stores[i + 1] = (ConcreteStore){.address = i, .thread = -1, .operation = OP_RELEASE};
  interpreter->on_note = on_note;
  interpreter->context = oracle;
}

static int argument_for(const Move *move, const Bound *bound) {
  EACH (i, move->rule->parameter_count)
    if (move->rule->parameters[i] == bound) return move->arguments[i];
  return 0;
}

bool oracle_allows(const Oracle *oracle, const Protocol *protocol, const Move *move) {
  const Rule *const rule = move->rule;
  if (!oracle->judges_order || rule->kind != RULE_ISSUE || !rule->address ||
      argument_for(move, rule->address) != 0)
    return true;
  int operation = 0;
  while (!equal(protocol->events.items[operation].name, rule->event)) operation++;
  if (!HAS(WRITES | RMWS, operation)) return true;
  const int thread = argument_for(move, rule->cache) * oracle->threads_per_cache +
                     argument_for(move, rule->thread);
  return oracle->writer < 0 &&
         (knows_latest(oracle, thread) ||
          (operation == OP_RMW && at_gpu_scope(oracle->stores[oracle->latest].operation)));
}
