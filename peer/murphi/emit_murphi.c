#include "peer/murphi/emit_murphi.h"

#include "gen/model/build.h"
#include "peer/driver.h"
#include "peer/flatten.h"
#include "peer/printer.h"

typedef struct {
  Printer printer;
  Flattener flattener;
  Text functions;
} Emitter;

static const char *range_of(const Domain *domain) {
  return domain->symmetric && domain->size > 1 ? format("scalarset(%d)", domain->size)
                                               : format("0..%d", domain->size - 1);
}

static const char *type_of(Printer *printer, const Domain *domain) {
  return domain->kind == DOMAIN_BOOL     ? "boolean"
         : domain->kind == DOMAIN_NUMBER ? range_of(domain)
                                         : named_domain(printer, domain).name;
}

static const char *var_declaration(Printer *printer, const Var *var) {
  Text text = {0};
  text_printf(&text, "%s: ", var_name(printer, var));
  EACH (i, var->rank)
    if (var->dimensions[i]->size > 1)
      text_printf(&text, "array [%s] of ", type_of(printer, var->dimensions[i]));
  text_add(&text, type_of(printer, var->domain));
  return text_string(&text);
}

static const char *bound_declaration(Printer *printer, const Bound *bound) {
  return format("%s: %s", printer->bound_names[bound->id], type_of(printer, bound->domain));
}

static const char *variable(Printer *printer, const Expr *reference) {
  Text text = {0};
  text_add(&text, var_name(printer, reference->var));
  EACH (i, reference->var->rank)
    if (reference->var->dimensions[i]->size > 1)
      text_printf(&text, "[%s]", expr_text(printer, reference->operands[i]));
  return text_string(&text);
}

static bool is_free(const Expr *expr, const Bound *bound) {
  if (expr->bound == bound) return expr->kind == EXPR_BOUND;
  EACH (i, expr->operand_count)
    if (is_free(expr->operands[i], bound)) return true;
  return false;
}

static void add_free_bounds(const Expr *whole, const Expr *part, Bounds *bounds) {
  EACH (i, part->operand_count) add_free_bounds(whole, part->operands[i], bounds);
  if (part->kind == EXPR_BOUND && is_free(whole, part->bound)) PUSH_NEW(*bounds, part->bound);
}

/* Murphi cannot count over a scalarset in an expression, so a function does. */
static const char *count_call(Printer *printer, const Expr *count, const char *loop,
                              const char *condition) {
  Bounds bounds = {0};
  VarList temporaries = {0};
  add_free_bounds(count, count, &bounds);
  visit_expr_vars(count, note_non_state, &temporaries);
  Strings parameters = {0}, arguments = {0};
  EACH_ITEM (const Bound *, bound, bounds) {
    PUSH(parameters, bound_declaration(printer, bound));
    PUSH(arguments, printer->bound_names[bound->id]);
  }
  EACH_ITEM (const Var *, var, temporaries) {
    PUSH(parameters, var_declaration(printer, var));
    PUSH(arguments, var_name(printer, var));
  }
  const char *const name = fresh_name(printer, "count", count->bound->domain->name);
  const int most = count->bound->domain->size;
  text_printf(
      &((Emitter *)printer)->functions,
      "\nfunction %s(%s): 0..%d;\nvar found: 0..%d;\nbegin\n  found := 0;\n"
      "  for %s do\n    if %s then found := found + 1; end;\n  end;\n  return found;\nend;\n",
      name, join(&parameters, "; "), most, most, loop, condition);
  return format("%s(%s)", name, join(&arguments, ", "));
}

static const char *quantifier(Printer *printer, const Expr *expr) {
  const char *const outer = name_bound(printer, expr->bound);
  const char *const loop = bound_declaration(printer, expr->bound);
  const char *const body = expr_text(printer, expr->operands[0]);
  forget_bound(printer, expr->bound, outer);
  return expr->kind == EXPR_COUNT
             ? count_call(printer, expr, loop, body)
             : format("%s %s do %s end", expr->kind == EXPR_EXISTS ? "exists" : "forall", loop,
                      body);
}

static const Dialect murphi = {.and_sign = "&",
                               .or_sign = "|",
                               .equal_sign = "=",
                               .then_sign = " ? ",
                               .variable = variable,
                               .quantifier = quantifier};

static void statement(Printer *printer, const Stmt *stmt);

static void indented(Printer *printer, const Stmt *body) {
  printer->indent++;
  statement(printer, body);
  printer->indent--;
}

static void conditional(Printer *printer, const Stmt *stmt) {
  for (const char *word = "if"; stmt->kind == STMT_IF; stmt = stmt->children[1], word = "elsif") {
    print_line(printer, "%s %s then", word, expr_text(printer, stmt->value));
    indented(printer, stmt->children[0]);
  }
  if (!stmt_is_empty(stmt)) print_line(printer, "else");
  indented(printer, stmt);
  print_line(printer, "end;");
}

static void statement(Printer *printer, const Stmt *stmt) {
  switch (stmt->kind) {
  case STMT_ASSIGN:
    print_line(printer, "%s := %s;", expr_text(printer, stmt->target),
               value_in(printer, stmt->target->domain, stmt->value));
    break;
  case STMT_IF: conditional(printer, stmt); break;
  case STMT_FOR: {
    const char *const outer = name_bound(printer, stmt->bound);
    print_line(printer, "for %s do", bound_declaration(printer, stmt->bound));
    indented(printer, stmt->children[0]);
    print_line(printer, "end;");
    forget_bound(printer, stmt->bound, outer);
    break;
  }
  case STMT_FAIL:
    print_line(printer, "error \"%s\";",
               failure_text(printer->model, stmt->check->property, stmt->check->message));
    break;
  default: EACH (i, stmt->child_count) statement(printer, stmt->children[i]);
  }
}

/* Leaves the block open, at its first statement. */
static void begin_body(Printer *printer, const Stmt *body) {
  VarList temporaries = {0};
  visit_stmt_vars(body, note_non_state, &temporaries);
  EACH (i, temporaries.count)
    print_line(printer, "var %s;", var_declaration(printer, temporaries.items[i]));
  print_line(printer, "begin");
}

static void start_state(Emitter *emitter) {
  Printer *const printer = &emitter->printer;
  const Model *const model = printer->model;
  const Stmt *const initial = flat_stmt(&emitter->flattener, model->initial);
  print_line(printer, "\nstartstate");
  begin_body(printer, initial);
  EACH_ITEM (const Var *, var, model->vars)
    if (var->storage == STORAGE_STATE) print_line(printer, "  clear %s;", var_name(printer, var));
  if (model->livelock >= 0) print_line(printer, "  draining := false;");
  indented(printer, initial);
  print_line(printer, "end;");
}

static void ruleset(Emitter *emitter, const Rule *rule) {
  Printer *const printer = &emitter->printer;
  const Bounds bounds = enter_rule(printer, rule);
  Strings parameters = {0};
  EACH (i, bounds.count) PUSH(parameters, bound_declaration(printer, bounds.items[i]));
  print_line(printer, "\n/* %s */", rule_comment(rule));
  if (bounds.count) print_line(printer, "ruleset %s do", join(&parameters, "; "));
  printer->indent = bounds.count > 0;
  print_line(printer, "rule \"" STEP_MARK "%d: %s\"", rule->id, string_safe(rule->name));
  print_line(printer, "  %s%s ==>",
             rule->voluntary && printer->model->livelock >= 0 ? "!draining & " : "",
             conjunct_text(printer, flat_expr(&emitter->flattener, rule->guard)));
  const Stmt *const body = flat_stmt(&emitter->flattener, rule->body);
  begin_body(printer, body);
  indented(printer, body);
  print_line(printer, "end;");
  printer->indent = printer->scope_depth = 0;
  if (bounds.count) print_line(printer, "end;");
}

static void property(Emitter *emitter, const char *kind, int position, const char *message,
                     const char *exemption, const Expr *holds) {
  Printer *const printer = &emitter->printer;
  print_line(printer, "\n%s \"%s\"", kind, failure_text(printer->model, position, message));
  print_line(printer, "  %s%s;", exemption,
             expr_text(printer, flat_expr(&emitter->flattener, holds)));
}

static void properties(Emitter *emitter) {
  const Model *const model = emitter->printer.model;
  EACH_REF (const Invariant *, invariant, model->invariants)
    property(emitter, "invariant", invariant->check->property, invariant->check->message, "",
             invariant_holds(invariant));
  if (model->deadlock >= 0)
    property(emitter, "invariant", model->deadlock, deadlock_message, "",
             ex_or(ex_not(model->outstanding), model_can_progress(model)));
  if (model->livelock < 0) return;
  print_line(&emitter->printer,
             "\nrule \"" MURPHI_DRAIN_RULE "\" !draining ==> begin draining := true; end;");
  property(emitter, "liveness", model->livelock, "involuntary steps cannot drain the work",
           "!draining | ", ex_not(model->outstanding));
}

static void heading(Printer *printer) {
  const Model *const model = printer->model;
  text_printf(printer->text,
              "/* %s\n"
              "   Printed by protocheck " PROTOCHECK_VERSION ". Save it as model.m, and run:\n\n"
              "     rumur --deadlock-detection off --symmetry-reduction exhaustive \\\n"
              "       --value-type int32_t --output model.c model.m\n"
              "     cc -std=c11 -O2 -march=native -o model model.c -lpthread\n"
              "     ./model\n\n"
              "   Deadlock is an invariant here, since voluntary steps do not count as progress.\n",
              comment_safe(model->title));
  if (model->livelock >= 0)
    text_add(printer->text,
             "   For livelock each state occurs twice: before and after voluntary steps stop.\n"
             "   `liveness` is Rumur's own: from every state, some path reaches the condition.\n");
  text_add(printer->text, "*/\n");
}

static void declarations(Printer *printer) {
  const Model *const model = printer->model;
  Strings variables = {0};
  EACH_ITEM (const Var *, var, model->vars)
    if (var->storage == STORAGE_STATE) PUSH(variables, var_declaration(printer, var));
  if (model->livelock >= 0) PUSH(variables, "draining: boolean");
  EACH_REF (const NamedDomain *, named, printer->domains) {
    print_line(printer, "\ntype %s: %s;", named->name, range_of(named->domain));
    if (named->members.count) print_line(printer, "const");
    EACH (k, named->members.count) print_line(printer, "  %s: %d;", named->members.items[k], k);
  }
  if (variables.count) print_line(printer, "\nvar");
  EACH (i, variables.count) print_line(printer, "  %s;", variables.items[i]);
}

const char *emit_murphi(const Model *model) {
  Emitter emitter = {.printer = new_printer(&murphi, model),
                     .flattener = new_flattener(model, false)};
  Printer *const printer = &emitter.printer;
  start_state(&emitter);
  EACH (i, model->rules.count) ruleset(&emitter, &model->rules.items[i]);
  properties(&emitter);
  /* The declarations come first, but only now is it known what the code needs. */
  const char *const code = text_string(printer->text);
  printer->text = NEW(Text);
  heading(printer);
  declarations(printer);
  text_printf(printer->text, "%s%s", text_string(&emitter.functions), code);
  return text_string(printer->text);
}
