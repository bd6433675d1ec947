#include "verify/script/scripted_model.h"

#include "gen/lower/client.h"

typedef struct {
  ScriptedModel scripted;
  const System *system;
  /* What each operation writes. After the script's come the initial values, and then all values. */
  const Var *table;
} ScriptClient;

const char *initial_text(const Script *script, int address) {
  return script->initial[address] ? script->initial[address] : "0";
}

static void declare(Client *client, const System *system) {
  ScriptClient *const own = client->context;
  const Script *const script = own->scripted.script;
  LIST(int32_t) table = {0};
  EACH_REF (const ScriptLine *, line, script->lines)
    if (line->kind == LINE_START && line->event < OPERATION_COUNT)
      PUSH(table, line->written ? index_of(&script->values, line->written) : 0);
  own->scripted.operations = table.count;
  EACH (i, script->addresses.count) PUSH(table, index_of(&script->values, initial_text(script, i)));
  EACH (i, script->values.count) PUSH(table, i);
  PUSH(table, 0);
  const Domain *const positions = number_domain(table.count);
  own->system = system;
  own->table = add_var(system->model, (Var){.name = "written",
                                            .domain = system->values,
                                            .dimensions = {positions},
                                            .storage = STORAGE_INPUT,
                                            .table = table.items,
                                            .role = ROLE_CLIENT});
  own->scripted.issued =
      add_var(system->model, (Var){.name = "issued", .domain = positions, .role = ROLE_CLIENT});
  own->scripted.writes = add_thread_var(system, "writes", system->values);
  own->scripted.reads = add_thread_var(system, "reads", &bool_domain);
  system->model->addresses->names = script->addresses.items;
}

static const Expr *may_issue(Client *client, Access access, Operation operation) {
  (void)access, (void)operation;
  const Var *const issued = ((const ScriptClient *)client->context)->scripted.issued;
  return ex_is_not(ex_var(issued, NULL), issued->domain->size - 1);
}

static const Stmt *issue(Client *client, Access access, Operation operation) {
  const ScriptClient *const own = client->context;
  const Expr *const issued = ex_var(own->scripted.issued, NULL);
  const Expr *const writes = VAR_AT(own->scripted.writes, access.cache, access.thread);
  return SEQUENCE(HAS(WRITES | RMWS, operation) ? st_assign(writes, VAR_AT(own->table, issued))
                                                : st_set(writes, 0),
                  st_set(VAR_AT(own->scripted.reads, access.cache, access.thread),
                         HAS(READS | RMWS, operation)),
                  st_increment(issued));
}

static const Stmt *perform(Client *client, Access access, const Expr *location, bool hit) {
  (void)hit;
  const ScriptClient *const own = client->context;
  const Expr *const writes = VAR_AT(own->scripted.writes, access.cache, access.thread);
  return SEQUENCE(st_when(VAR_AT(own->scripted.reads, access.cache, access.thread),
                          REMARK("{0} reads {1}={2}", access.cache, access.address, location)),
                  st_when(ex_is_not(writes, 0), SEQUENCE(st_assign(location, writes),
                                                         REMARK("{0} writes {1}={2}", access.cache,
                                                                access.address, location))));
}

static const Stmt *refuse(Client *client, Access access) {
  (void)client;
  return REMARK("the StoreConditional of {0} fails", access.cache);
}

static const Expr *initial_value(Client *client, Access where) {
  const ScriptClient *const own = client->context;
  return VAR_AT(own->table,
                ex_binary(EXPR_ADD, ex_number(own->scripted.operations), where.address));
}

static void finish(Client *client) {
  ScriptClient *const own = client->context;
  own->scripted.working = own->system->working;
}

const ScriptedModel *lower_script(const Script *script, const Size *size,
                                  Diagnostics *diagnostics) {
  ScriptClient *const own = NEW_WITH(ScriptClient, .scripted = {.script = script});
  Client *const client = NEW_WITH(
      Client, .context = own, .value_count = script->values.count,
      .value_names = script->values.items, .distinguishes_caches = true,
      .distinguishes_addresses = true, .declare = declare, .may_issue = may_issue, .issue = issue,
      .perform = perform, .refuse = refuse, .initial_value = initial_value, .finish = finish);
  const LoweringOptions options = {.properties = STRINGS("deadlock")};
  Model *const model = lower(script->protocol, size, client, options, diagnostics);
  if (!model) return NULL;
  model->title = format("%s on %s: %s", script->name, printable(script->protocol->name),
                        size_text(script->protocol, size));
  own->scripted.model = model;
  return &own->scripted;
}

void aim_next_write(const ScriptedModel *scripted, const Interpreter *interpreter, int *state,
                    const char *value) {
  const Script *const script = scripted->script;
  state[interpreter->offsets[scripted->issued->id]] =
      value ? scripted->operations + script->addresses.count + index_of(&script->values, value) : 0;
  EACH (i, var_size(scripted->writes))
    state[interpreter->offsets[scripted->writes->id] + i] =
        state[interpreter->offsets[scripted->reads->id] + i] = 0;
}
