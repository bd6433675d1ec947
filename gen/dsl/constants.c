/* C's constant expressions, which are worked out as they are read. */
#include "gen/dsl/check.h"

#include <stdlib.h>

typedef struct {
  const Protocol *protocol;
  const Variables *locals;
  Diagnostics *diagnostics;
} Scope;

const Variable *find_constant(const Protocol *protocol, const Variables *locals, const char *name) {
  const Variable *const local = find_variable(locals, name);
  if (local) return local->is_constant ? local : NULL;
  const Symbol *const symbol = find_symbol(protocol, name);
  return symbol ? symbol->constant : NULL;
}

static Constant refused(const Scope *scope, const Node *node, const char *problem,
                        const char *remedy) {
  diagnose(scope->diagnostics, node->span, remedy, "%s", problem);
  return (Constant){.type = TYPE_ERROR};
}

static Constant folded(const Scope *scope, const Node *node);

static Constant operation(const Scope *scope, const Node *node) {
  Constant parts[3] = {{0}};
  EACH (i, node->children.count) {
    parts[i] = folded(scope, child(node, i));
    if (parts[i].type == TYPE_ERROR) return parts[i];
  }
  const Operator op = node->op;
  const bool logical = op == OPERATOR_AND || op == OPERATOR_OR || op == OPERATOR_NOT || !op;
  const bool any_type = operator_precedence(op) == PRECEDENCE_EQUALITY;
  const int last = node->children.count - 1;
  if ((!any_type && parts[0].type != (logical ? TYPE_BOOL : TYPE_NUMBER)) ||
      (last && parts[last].type != parts[last - 1].type))
    return refused(scope, node, "type error: a boolean and a number do not go together",
                   "write true or false, or compare the number");
  if (!op) return parts[parts[0].number ? 1 : 2];
  const int64_t result = apply_operator(op, parts[0].number, parts[1].number);
  if (llabs(result) > MAX_NUMBER)
    return refused(scope, node, format("this number is past the limit of %d", MAX_NUMBER),
                   "use smaller numbers");
  return (Constant){.type = logical || is_comparison(op) ? TYPE_BOOL : TYPE_NUMBER,
                    .number = (int)result};
}

static Constant folded(const Scope *scope, const Node *node) {
  if (node->kind == NODE_NUMBER) return (Constant){.type = TYPE_NUMBER, .number = node->number};
  if (node->kind == NODE_NAME) {
    const Variable *const constant = find_constant(scope->protocol, scope->locals, node->text);
    if (constant) return (Constant){.type = constant->type, .number = constant->number};
    if (equal(node->text, "true") || equal(node->text, "false"))
      return (Constant){.type = TYPE_BOOL, .number = equal(node->text, "true")};
  }
  if (node->op == OPERATOR_UNION || node->op == OPERATOR_INTERSECTION ||
      node->op == OPERATOR_COMPLEMENT)
    return refused(scope, node,
                   format("C's '%s' on numbers is not part of the DSL", operator_sign(node->op)),
                   "there are no bit operations; use bool fields");
  if (node->op || node->kind == NODE_CHOICE) return operation(scope, node);
  return refused(scope, node, "this is not a constant",
                 "use numbers and earlier constants; what depends on a parameter or on the size "
                 "can be named with #define");
}

Constant constant_value(const Protocol *protocol, const Variables *locals, const Node *node,
                        Diagnostics *diagnostics) {
  return folded(&(Scope){.protocol = protocol, .locals = locals, .diagnostics = diagnostics}, node);
}

void define_constant(const Protocol *protocol, const Variables *locals, const Node *declaration,
                     Diagnostics *diagnostics) {
  Variable *const constant = declaration->variable;
  Constant value = {.type = constant->type,
                    .number = constant->previous ? constant->previous->number + 1 : 0};
  if (declaration->children.count)
    value = constant_value(protocol, locals, child(declaration, 0), diagnostics);
  else if (!constant->is_enumerator)
    diagnose(diagnostics, constant->place, "write static const int NAME = 3;",
             "this constant has no value");
  if (value.type != constant->type && value.type != TYPE_ERROR)
    diagnose(diagnostics, declaration->span, format("give %s here", type_name(constant->type)),
             "type error: expected %s, found %s", type_name(constant->type), type_name(value.type));
  const int most = constant->most
                       ? constant_value(protocol, locals, constant->most, diagnostics).number
                       : MAX_NUMBER;
  constant->number = constant->wraps ? value.number & most : value.number;
  if (constant->number > most || constant->number < (constant->is_unsigned ? 0 : -most - 1))
    diagnose(diagnostics, declaration->span, "use a wider type",
             "%d is out of the range of this constant's type", value.number);
}
