/* Names and types in statements, functions and declarations. */
#include "gen/dsl/checker.h"

#include "base/stop.h"

enum { MAX_CALL_DEPTH = 300, MAX_LOCALS = 500, MAX_SWITCH_PARTS = 2000000 };

static void variable(Checker *checker, const Variable *declared, bool is_parameter) {
  check_fixed_number(checker, declared->least);
  check_fixed_number(checker, declared->most);
  if (!is_parameter && (declared->type == TYPE_EVENT || declared->type == TYPE_STATE))
    diagnose(checker->diagnostics, declared->place, "keep a bool or a COUNTER instead",
             "only a function's parameter can be %s", type_name(declared->type));
}

static void declaration(Checker *checker, Node *node) {
  if (node->variable->is_constant) {
    define_constant(checker->protocol, &checker->frame.locals, node, checker->diagnostics);
    node->kind = NODE_BLOCK;
    node->children.count = 0;
  } else {
    variable(checker, node->variable, false);
    checker->frame.declaring = node->variable;
    if (node->children.count) expect_for(checker, child(node, 0), node->variable);
    checker->frame.declaring = NULL;
  }
  if (checker->frame.locals.count < MAX_LOCALS)
    PUSH(checker->frame.locals, node->variable);
  else
    diagnose(checker->diagnostics, node->place, "split the code",
             "more locals than the limit of %d", MAX_LOCALS);
}

static void return_statement(Checker *checker, Node *node) {
  const TypeKind result =
      checker->frame.function ? checker->frame.function->result.type : TYPE_VOID;
  node->traits = MAY_RETURN;
  if ((result != TYPE_VOID) != (node->children.count > 0))
    diagnose(checker->diagnostics, node->place, format("return %s", type_name(result)),
             "type error: this return does not fit its function or cell");
  else if (node->children.count)
    expect_for(checker, child(node, 0), &checker->frame.function->result);
}

/* A number that is the same for equal labels; -1 for the default. */
static int64_t label(Checker *checker, const Node *node, TypeKind subject) {
  if (!node->children.count) return -1;
  Node *const value = child(node, 0);
  if (subject == TYPE_NUMBER || subject == TYPE_BOOL) {
    const Constant constant =
        constant_value(checker->protocol, &checker->frame.locals, value, checker->diagnostics);
    expect_type(checker, value, subject);
    return (int64_t)constant.number + INT32_MAX;
  }
  expect_type(checker, value, subject);
  if (value->kind == NODE_NAME && value->symbol) return value->symbol->index;
  diagnose(checker->diagnostics, value->span, "name one state or event; for several, repeat case",
           "this is not a constant");
  return value->span.offset + (int64_t)INT32_MAX;
}

static void switch_statement(Checker *checker, Node *node) {
  const int errors = checker->diagnostics->count;
  TypeKind type = check_expression(checker, child(node, 0));
  if (type != TYPE_ERROR && type != TYPE_NUMBER && type != TYPE_BOOL && type != TYPE_STATE &&
      type != TYPE_EVENT) {
    diagnose(checker->diagnostics, child(node, 0)->span, "use if",
             "type error: a switch takes a number, a state or an event, not %s", type_name(type));
    type = TYPE_ERROR;
  }
  const Node *const block = child(node, 1);
  LIST(int64_t) seen = {0};
  for (int i = 0; type != TYPE_ERROR && i < block->children.count; i++) {
    if (child(block, i)->kind != NODE_CASE) continue;
    const int64_t key = label(checker, child(block, i), type);
    EACH (k, seen.count)
      if (seen.items[k] == key && checker->diagnostics->count == errors)
        diagnose(checker->diagnostics, child(block, i)->span, "remove one of the two",
                 "this switch already has that case");
    PUSH(seen, key);
  }
  check_statement(checker, child(node, 1));
  if (!replace_switch(node, &checker->switch_parts_left))
    diagnose(checker->diagnostics, node->place, "use fewer breaks inside ifs",
             "written out as ifs, this switch is past the limit of %d parts or %d levels",
             MAX_SWITCH_PARTS, MAX_DEPTH);
}

static void assignment(Checker *checker, const Node *node) {
  const TypeKind type = check_expression(checker, child(node, 0));
  if (child(node, 0)->variable)
    expect_for(checker, child(node, 1), child(node, 0)->variable);
  else
    expect_type(checker, child(node, 1), type);
  require_writable(checker, child(node, 0), false);
}

/* Only a call without a result has any effect. */
static void discard(Checker *checker, Node *node) {
  const Place span = node->span;
  if (check_expression(checker, child(node, 0)) == TYPE_VOID && child(node, 0)->kind == NODE_CALL) {
    *node = *child(node, 0);
    node->span = span;
    return;
  }
  node->kind = NODE_BLOCK;
  node->children.count = 0;
}

void check_statement(Checker *checker, Node *node) {
  stop_if_asked();
  if (!go_deeper(checker, node)) return;
  const int scope = checker->frame.locals.count;
  switch (node->kind) {
  case NODE_BLOCK:
    EACH (i, node->children.count) check_statement(checker, child(node, i));
    checker->frame.locals.count = scope;
    break;
  case NODE_IF:
  case NODE_WHILE:
    expect_type(checker, child(node, 0), TYPE_BOOL);
    for (int i = 1; i < node->children.count; i++) check_statement(checker, child(node, i));
    break;
  case NODE_RETURN: return_statement(checker, node); break;
  case NODE_DECLARE: declaration(checker, node); break;
  case NODE_ASSIGN: assignment(checker, node); break;
  case NODE_SWITCH: switch_statement(checker, node); break;
  case NODE_CASE: break;
  case NODE_BREAK: node->traits = MAY_BREAK; break;
  case NODE_DISCARD: discard(checker, node); break;
  default: {
    checker->depth--; /* It is the same node. */
    const TypeKind type = check_expression(checker, node);
    checker->depth++;
    if (type != TYPE_ERROR && (type != TYPE_VOID || node->kind != NODE_CALL))
      diagnose(checker->diagnostics, node->span,
               "assign it, or call a function that returns nothing", "this statement does nothing");
  }
  }
  gather_traits(node);
  checker->depth--;
}

/* Whether every path returns. A function with a result may do nothing else. */
static bool only_returns(Checker *checker, const Node *node) {
  if (node->kind == NODE_IF) {
    const bool then = only_returns(checker, child(node, 1));
    return only_returns(checker, child(node, 2)) && then;
  }
  bool returns = node->kind == NODE_RETURN;
  if (node->kind == NODE_BLOCK)
    EACH (i, node->children.count) returns |= only_returns(checker, child(node, i));
  else if (!returns && node->kind != NODE_DECLARE)
    diagnose(checker->diagnostics, node->span, "use only declarations, if and return here",
             "a function that returns something cannot have effects");
  return returns;
}

static void function_body(Checker *checker, const Function *checked) {
  check_fixed_number(checker, checked->result.least);
  check_fixed_number(checker, checked->result.most);
  EACH (i, checked->parameters.count) {
    variable(checker, checked->parameters.items[i], true);
    PUSH(checker->frame.locals, checked->parameters.items[i]);
  }
  check_statement(checker, checked->body);
  if (checked->result.type == TYPE_EVENT)
    diagnose(checker->diagnostics, checked->place, "send it from here instead",
             "a function cannot return a message");
  if (checked->result.type != TYPE_VOID && !checker->unbounded &&
      !only_returns(checker, checked->body))
    diagnose(checker->diagnostics, checked->place, "end it with a return",
             "not every path through %s returns", checked->name);
}

void check_function(Checker *checker, const Function *checked, Place call_place) {
  FunctionCheck *const check = &checker->functions[checked->index];
  if (check->progress == BEING_CHECKED) {
    diagnose(checker->diagnostics, call_place, "use a while loop around an AWAIT",
             "this call is recursive");
    checker->unbounded = true;
    return;
  }
  if (check->progress == UNCHECKED && checker->call_depth < MAX_CALL_DEPTH) {
    const Frame caller = checker->frame;
    check->progress = BEING_CHECKED;
    checker->frame = (Frame){.function = checked};
    checker->call_depth++;
    function_body(checker, checked);
    checker->call_depth--;
    *check = (FunctionCheck){.progress = CHECKED, .height = checker->frame.height + 1};
    checker->frame = caller;
  }
  if (check->height > checker->frame.height) checker->frame.height = check->height;
  if (check->progress == CHECKED && check->height <= MAX_CALL_DEPTH) return;
  if (!checker->unbounded)
    diagnose(checker->diagnostics, call_place, "write some of the functions out",
             "these calls are deeper than the limit of %d", MAX_CALL_DEPTH);
  checker->unbounded = true;
}

bool check_types(Protocol *protocol, Diagnostics *diagnostics) {
  Checker checker = {.protocol = protocol,
                     .diagnostics = diagnostics,
                     .functions = NEW_ARRAY(FunctionCheck, protocol->functions.count),
                     .switch_parts_left = MAX_SWITCH_PARTS};
  EACH_ITEM (const Controller *, controller, protocol->controllers) {
    check_fixed_number(&checker, controller->instances);
    check_fixed_number(&checker, controller->threads);
    check_fixed_number(&checker, controller->copies);
  }
  EACH_REF (const Event *, event, protocol->events)
    check_fixed_number(&checker, event->network ? event->network->slots : event->capacity);
  EACH_ITEM (const Record *, record, protocol->records) {
    check_fixed_number(&checker, record->capacity);
    EACH (k, record->fields.count) variable(&checker, record->fields.items[k], false);
  }
  EACH_ITEM (const Function *, function, protocol->functions)
    check_function(&checker, function, function->place);
  EACH (i, protocol->cells.count) check_statement(&checker, protocol->cells.items[i]->body);
  return !checker.unbounded;
}
