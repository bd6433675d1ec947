#include "promela/emit_promela.h"

#include "gen/model/build.h"
#include "peer/driver.h"
#include "peer/flatten.h"
#include "promela/records.h"

/* SPIN refuses a d_step of 2,048 elements, and an inline of 65,536 characters. */
enum { D_STEP_ELEMENTS = 1900, INLINE_CHARACTERS = 60000 };

typedef struct {
  Printer printer;
  Flattener flattener;
  int *scratch_offsets; /* For each temporary of the step at hand. */
  int scratch_length, largest_scratch_value;
  Text options;     /* Of the process's loop. */
  Strings progress; /* The guards of the involuntary steps. */
} Emitter;

static const char *variable(Printer *printer, const Expr *reference) {
  const Var *const var = reference->var;
  if (var->storage == STORAGE_STATE) return record_reference(printer, reference);
  int offset = ((Emitter *)printer)->scratch_offsets[var->id], stride = var_size(var);
  Text terms = {0};
  EACH (i, var->rank) {
    const Expr *const index = reference->operands[i];
    stride /= var->dimensions[i]->size;
    if (index->kind == EXPR_CONSTANT)
      offset += stride * index->value;
    else
      text_printf(&terms, " + %d * %s", stride, expr_text(printer, index));
  }
  return format("scratch[%d%s]", offset, text_string(&terms));
}

static const Dialect promela = {.and_sign = "&&",
                                .or_sign = "||",
                                .equal_sign = "==",
                                .then_sign = " -> ",
                                .variable = variable,
                                .quantifier = NULL};

static const char *failure(const Model *model, int property, const char *message) {
  return format("printf(\"%s\\n\"); assert(false)", failure_text(model, property, message));
}

static void statement(Printer *printer, const Stmt *stmt);

static void branch(Printer *printer, const char *guard, const Stmt *body) {
  print_line(printer, "%s%s", guard, stmt_is_empty(body) ? "" : " ->");
  printer->indent++;
  statement(printer, body);
  printer->indent--;
}

static void statement(Printer *printer, const Stmt *stmt) {
  switch (stmt->kind) {
  case STMT_ASSIGN:
    print_line(printer, "%s = %s;", expr_text(printer, stmt->target),
               value_in(printer, stmt->target->domain, stmt->value));
    break;
  case STMT_IF:
    print_line(printer, "if");
    branch(printer, format(":: %s", expr_text(printer, stmt->value)), stmt->children[0]);
    branch(printer, ":: else", stmt->children[1]);
    print_line(printer, "fi;");
    break;
  case STMT_FAIL:
    print_line(printer, "%s;",
               failure(printer->model, stmt->check->property, stmt->check->message));
    break;
  default: EACH (i, stmt->child_count) statement(printer, stmt->children[i]);
  }
}

/* No fewer than SPIN counts, if each temporary's reset is counted with its assignments. */
static int elements(const Stmt *stmt) {
  int count = stmt->kind == STMT_IF ? 4 : stmt->kind == STMT_FAIL ? 2 : 0;
  if (stmt->kind == STMT_ASSIGN)
    count = 1 + (stmt->target->var->storage == STORAGE_STATE ? 0 : var_size(stmt->target->var));
  EACH (i, stmt->child_count) count += elements(stmt->children[i]);
  return count;
}

static const char *indivisibly(const Stmt *body) {
  return elements(body) < D_STEP_ELEMENTS ? "d_step" : "atomic";
}

/* All steps share one array of temporaries. It is zero between steps, so it adds no state. */
static void step_body(Emitter *emitter, const char *first, const Stmt *body) {
  Printer *const printer = &emitter->printer;
  VarList temporaries = {0};
  visit_stmt_vars(body, note_non_state, &temporaries);
  printer->indent++;
  print_line(printer, "%s;", first);
  int used = 0;
  EACH_ITEM (const Var *, var, temporaries) {
    print_line(printer, "/* From scratch[%d]: %s */", used, comment_safe(var->name));
    emitter->scratch_offsets[var->id] = used;
    used += var_size(var);
    if (var->domain->size - 1 > emitter->largest_scratch_value)
      emitter->largest_scratch_value = var->domain->size - 1;
  }
  if (used > emitter->scratch_length) emitter->scratch_length = used;
  statement(printer, body);
  EACH (i, used) print_line(printer, "scratch[%d] = 0;", i);
  printer->indent--;
}

/* Prints the step in a trail, with the arguments that a driver reads. */
static const char *announcement(const Rule *rule, const Strings *arguments) {
  Text pattern = {0};
  EACH (i, arguments->count) text_add(&pattern, " %d");
  return format("printf(\"" STEP_MARK "%d%s: %s\\n\"%s%s)", rule->id, text_string(&pattern),
                string_safe(rule->name), arguments->count ? ", " : "", join(arguments, ", "));
}

/* Defines the body as an inline, unless it is too long for one. */
static bool define_body(Emitter *emitter, const Rule *rule, const char *name,
                        const Strings *parameters, const Stmt *body) {
  Printer *const printer = &emitter->printer;
  Text *const definitions = printer->text, text = {0};
  printer->text = &text;
  print_line(printer, "inline do%s(%s) {", name, join(parameters, ", "));
  step_body(emitter, announcement(rule, parameters), body);
  print_line(printer, "}");
  printer->text = definitions;
  if (text.length < INLINE_CHARACTERS) text_add(definitions, text.bytes);
  return text.length < INLINE_CHARACTERS;
}

static void add_rule_steps(Emitter *emitter, const Rule *rule) {
  Printer *const printer = &emitter->printer;
  const Flattener *const flattener = &emitter->flattener;
  const char *const name = fresh_name(printer, format("%d", rule->id), rule->name);
  const Bounds bounds = enter_rule(printer, rule);
  Strings parameters = {0};
  EACH (i, bounds.count) PUSH(parameters, printer->bound_names[bounds.items[i]->id]);
  const bool may_stop = rule->voluntary && printer->model->livelock >= 0;
  print_line(printer, "\n/* %s */", rule_comment(rule));
  print_line(printer, "#define can%s(%s) (%s%s)", name, join(&parameters, ", "),
             may_stop ? "may_volunteer && " : "",
             conjunct_text(printer, flat_expr(flattener, rule->guard)));
  const Stmt *const body = flat_stmt(flattener, rule->body);
  const bool has_inline = define_body(emitter, rule, name, &parameters, body);
  Text *const definitions = printer->text;
  printer->text = &emitter->options;
  printer->indent++;
  EACH (instance, rule_instances(rule)) {
    int values[MAX_PARAMETERS];
    rule_arguments(rule, instance, values);
    if (expr_is_constant(instance_guard(flattener, rule, values), false)) continue;
    Strings arguments = {0};
    EACH (i, rule->parameter_count)
      if (rule->parameters[i]->domain->size > 1) PUSH(arguments, format("%d", values[i]));
    const char *const call = format("%s(%s)", name, join(&arguments, ", "));
    if (!rule->voluntary) PUSH(emitter->progress, format("can%s", call));
    if (has_inline) {
      print_line(printer, ":: %s { can%s -> do%s }", indivisibly(body), call, call);
    } else {
      print_line(printer, ":: %s { can%s ->", indivisibly(body), call);
      step_body(emitter, announcement(rule, &arguments), instance_body(flattener, rule, values));
      print_line(printer, "}");
    }
  }
  printer->indent--;
  printer->text = definitions;
}

/* A check is a step that is enabled only where it fails, so it adds no state. */
static void add_check_step(Printer *printer, const char *broken, int property,
                           const char *message) {
  print_line(printer, ":: d_step { %s ->", broken);
  print_line(printer, "  %s }", failure(printer->model, property, message));
}

static void process(Emitter *emitter) {
  Printer *const printer = &emitter->printer;
  const Model *const model = printer->model;
  const Stmt *const initial = flat_stmt(&emitter->flattener, model->initial);
  print_line(printer, "\nactive proctype protocol() {");
  printer->indent++;
  print_line(printer, "%s {", indivisibly(initial));
  step_body(emitter, "skip", initial);
  print_line(printer, "};\nend:");
  print_line(printer, "do");
  EACH_REF (const Invariant *, invariant, model->invariants) {
    const Expr *const broken = flat_expr(&emitter->flattener, ex_not(invariant_holds(invariant)));
    add_check_step(printer, expr_text(printer, broken), invariant->check->property,
                   invariant->check->message);
  }
  if (model->deadlock >= 0)
    add_check_step(printer, "outstanding && !can_progress", model->deadlock, deadlock_message);
  if (model->livelock >= 0)
    text_add(printer->text,
             "#ifdef " PROMELA_LIVELOCK_SWITCH "\n"
             "  :: d_step { !draining && outstanding -> draining = true }\n#endif\n");
  text_add(printer->text, emitter->options.length ? emitter->options.bytes : "  :: false\n");
  print_line(printer, "od\n}");
  printer->indent--;
}

static void heading(Printer *printer) {
  const Model *const model = printer->model;
  text_printf(
      printer->text,
      "/* %s\n"
      "   Printed by protocheck " PROTOCHECK_VERSION ". Save it as model.pml, and run:\n\n"
      "     spin -o1 -o2 -o3 -a model.pml\n"
      "     cc -O2 -DSAFETY -DNOREDUCE -DBFS -DVECTORSZ=65536 -o pan pan.c\n"
      "     ./pan -n\n\n"
      "   All holds if pan prints `errors: 0` and neither `Search not completed` nor `max search\n"
      "   depth too small`. It stores one state more than the protocol has: that before the first\n"
      "   step. After a violation, `./pan -r -S` prints the steps and the property.\n",
      comment_safe(model->title));
  if (model->livelock >= 0)
    text_add(
        printer->text,
        "\n   SPIN cannot state livelock, but it can state more: once voluntary steps stop, every\n"
        "   run drains. No error here rules livelock out; a cycle may yet have a way out.\n\n"
        "     spin -D" PROMELA_LIVELOCK_SWITCH " -o1 -o2 -o3 -a model.pml\n"
        "     cc -O2 -DNOREDUCE -DVECTORSZ=65536 -o pan pan.c\n"
        "     ./pan -n -a -b -m10000000\n");
  text_add(printer->text, "*/\n\n");
}

static void declarations(Emitter *emitter) {
  Printer *const printer = &emitter->printer;
  EACH (i, printer->domains.count) {
    const Strings *const members = &printer->domains.items[i].members;
    EACH (k, members->count)
      print_line(printer, "#define %s %d%s", members->items[k], k,
                 k + 1 == members->count ? "\n" : "");
  }
  declare_records(printer);
  if (emitter->scratch_length)
    print_line(printer, "%s scratch[%d]; /* Zero between steps. */",
               emitter->largest_scratch_value <= UINT8_MAX ? "byte" : "int",
               emitter->scratch_length);
  if (printer->model->livelock >= 0)
    text_add(printer->text, "\n#ifdef " PROMELA_LIVELOCK_SWITCH "\nbool draining;\n"
                            "#define may_volunteer (!draining)\n#else\n"
                            "#define may_volunteer true\n#endif\n");
}

const char *emit_promela(const Model *model) {
  Emitter emitter = {.printer = new_printer(&promela, model),
                     .flattener = new_flattener(model, true),
                     .scratch_offsets = NEW_ARRAY(int, model->var_limit)};
  Printer *const printer = &emitter.printer;
  EACH (i, model->rules.count) add_rule_steps(&emitter, &model->rules.items[i]);
  if (model->deadlock >= 0 || model->livelock >= 0)
    print_line(printer, "#define outstanding (%s)",
               expr_text(printer, flat_expr(&emitter.flattener, model->outstanding)));
  if (model->deadlock >= 0)
    print_line(printer, "#define can_progress (%s)",
               emitter.progress.count ? join(&emitter.progress, " || ") : "false");
  process(&emitter);
  if (model->livelock >= 0)
    text_add(printer->text, "\n#ifdef " PROMELA_LIVELOCK_SWITCH "\nnever {\n"
                            "  do\n  :: !draining\n  :: draining && outstanding -> break\n  od;\n"
                            "accept_never_drains:\n  do\n  :: outstanding\n  od\n}\n#endif\n");
  /* The declarations come first, but only now is it known what the code needs. */
  const char *const code = text_string(printer->text);
  printer->text = NEW(Text);
  heading(printer);
  declarations(&emitter);
  text_add(printer->text, code);
  return text_string(printer->text);
}
