#include "tests/support/rewrites.h"

#include "verify/mutate/faults.h"

#include <string.h>

typedef struct {
  const char *name; /* For whatever a rewrite declares. */
  bool has_result;  /* The present function has one, and so no effects. */
  Rewrites found;
} Finder;

static const char *text_of(const Node *node) {
  return substring(node->span.source->text + node->span.offset, (size_t)node->span.length);
}

static void add(Finder *finder, const char *kind, const Node *node, const char *replacement,
                const char *appended) {
  PUSH(finder->found,
       (Rewrite){
           .kind = kind, .place = node->span, .replacement = replacement, .appended = appended});
}

/* NULL for a type that no local can have. */
static const char *type_text(TypeKind type) {
  static const char *const names[] = {
      [TYPE_BOOL] = "bool",        [TYPE_NUMBER] = "int",          [TYPE_VALUE] = "value",
      [TYPE_CACHE] = "cache",      [TYPE_CACHE_SET] = "cache_set", [TYPE_ADDRESS] = "address",
      [TYPE_WORD_SET] = "word_set"};
  return (int)type < COUNT_OF(names) ? names[type] : NULL;
}

/* Whether it would mean the same in a function of its own. */
static bool is_closed(const Node *node) {
  if (node->as_written || node->is_named || node->kind == NODE_RETURN || node->kind == NODE_BREAK ||
      (node->variable && !node->variable->record))
    return false;
  EACH (i, node->children.count)
    if (!is_closed(child(node, i))) return false;
  return !node->body || is_closed(node->body);
}

static const Node *unwrapped(const Node *node) {
  while (node->kind == NODE_BLOCK && node->children.count == 1 && !node->as_written)
    node = child(node, 0);
  return node;
}

static bool is_empty(const Node *node) {
  return node->kind == NODE_BLOCK && !node->children.count && !node->variable;
}

static bool is_plain_assignment(const Node *node) {
  return node->kind == NODE_ASSIGN && equal(node->text, "=");
}

static void if_to_choice(Finder *finder, const Node *node) {
  const Node *const then = unwrapped(child(node, 1));
  const char *const test = text_of(child(node, 0)), *const kind = "if to ?:";
  if (!is_empty(child(node, 2))) return;
  if (is_plain_assignment(then)) {
    const char *const target = text_of(child(then, 0));
    add(finder, kind, node,
        format("%s = (%s) ? (%s) : %s;", target, test, text_of(child(then, 1)), target), "");
  } else if (then->word == WORD_NEXT) {
    add(finder, kind, node, format("next((%s) ? (%s) : state);", test, text_of(child(then, 0))),
        "");
  } else if (then->word == WORD_SEND && then->children.count == 2 &&
             child(then, 0)->kind == NODE_NAME && !child(then, 0)->variable) {
    add(finder, kind, node,
        format("send((%s) ? %s : ~everyone, %s);", test, text_of(child(then, 0)),
               text_of(child(then, 1))),
        "");
  }
}

static void rewrite_if(Finder *finder, const Node *node) {
  const char *const test = text_of(child(node, 0)), *const then = text_of(child(node, 1));
  const char *const otherwise =
      equal(child(node, 2)->text, "if") && is_empty(child(node, 2)) ? "" : text_of(child(node, 2));
  if (!finder->has_result) if_to_choice(finder, node);
  if (node->traits & MAY_BREAK) return;
  add(finder, "if to switch", node,
      format("switch (%s) { default: { %s } break; case true: { %s } }", test, otherwise, then),
      "");
  add(finder, "else to break", node,
      format("switch (0) { case 0: default: if (%s) { %s break; } { %s } }", test, then, otherwise),
      "");
}

/* The operand goes through a local that is assigned, and so has storage. */
static void through_variable(Finder *finder, const Node *statement, const Node *operand) {
  const char *const type = type_text(operand->type), *const whole = text_of(statement);
  const int start = operand->span.offset - statement->span.offset;
  if (!type || start <= 0 || (operand->type == TYPE_NUMBER && operand->kind != NODE_NUMBER)) return;
  add(finder, "constant to variable", statement,
      format("{ %s %s; %s = %s; %.*s%s%s }", operand->type == TYPE_NUMBER ? "int32_t" : type,
             finder->name, finder->name, text_of(operand), start, whole, finder->name,
             whole + start + operand->span.length),
      "");
}

static void inline_call(Finder *finder, const Node *call) {
  const Function *const function = call->symbol->function;
  if (function->body->traits & MAY_RETURN) return;
  Text outer = {0}, inner = {0}, after = {0};
  EACH (i, call->children.count) {
    const Variable *const parameter = function->parameters.items[i];
    const char *const type = type_text(parameter->type), *const argument = text_of(child(call, i));
    if (parameter->most || (!type && !child(call, i)->symbol)) return;
    if (type) {
      text_printf(&outer, "%s %s_%d = %s; ", type, finder->name, i, argument);
      text_printf(&inner, "%s %s = %s_%d; ", type, parameter->name, finder->name, i);
    } else {
      text_printf(&inner, "\n#define %s %s\n", parameter->name, argument);
      text_printf(&after, "\n#undef %s\n", parameter->name);
    }
  }
  add(finder, "call to body", call,
      format("{ %s { %s %s %s } }", text_string(&outer), text_string(&inner),
             text_of(function->body), text_string(&after)),
      "");
}

static void rewrite_expression(Finder *finder, const Node *node) {
  const char *const name = finder->name, *const text = text_of(node);
  if (node->kind == NODE_NUMBER && !node->is_named && !strpbrk(text, "+-")) {
    add(finder, "number to macro", node, format("\n#define %s %s\n%s", name, text, name), "");
    add(finder, "number to enum", node, name,
        format("enum { %s_before = %d - 1, %s };", name, node->number, name));
    add(finder, "number to const", node, name,
        format("static const int %s = %d;", name, node->number));
  }
}

/* For a whole condition, value or destination. */
static void outline_expression(Finder *finder, const Node *node) {
  if (type_text(node->type) && node->type != TYPE_NUMBER && is_closed(node))
    add(finder, "expression to call", node, format("%s()", finder->name),
        format("%s %s(void); %s %s(void) { return %s; }", type_text(node->type), finder->name,
               type_text(node->type), finder->name, text_of(node)));
}

static void rewrite_effect(Finder *finder, const Node *node) {
  const char *const text = text_of(node);
  if (is_closed(node))
    add(finder, "body to call", node, format("(void)%s();", finder->name),
        format("static void %s(void) { %s }", finder->name, text));
  add(finder, "line splice", node, format("%c\\\n%s", *text, text + 1), "");
  if (node->kind == NODE_CALL && !node->word) inline_call(finder, node);
  if (node->kind == NODE_ASSIGN && (equal(node->text, "++") || equal(node->text, "--")))
    add(finder, "prefix step", node, format("%s%s;", node->text, text_of(child(node, 0))), "");
  /* An operand must not move ahead of its macro. */
  if ((!is_plain_assignment(node) && node->word != WORD_SEND) || strchr(text, '#')) return;
  const Node *const operand = child(node, node->kind == NODE_ASSIGN);
  through_variable(finder, node, operand);
  outline_expression(finder, operand);
  if (node->kind == NODE_ASSIGN && operand->kind == NODE_CHOICE)
    add(finder, "?: to if", node,
        format("{ if (%s) %s = %s; else %s = %s; }", text_of(child(operand, 0)),
               text_of(child(node, 0)), text_of(child(operand, 1)), text_of(child(node, 0)),
               text_of(child(operand, 2))),
        "");
}

static void visit(Finder *finder, const Node *node) {
  if (node->as_written) node = node->as_written;
  if (node->kind == NODE_IF) {
    rewrite_if(finder, node);
    outline_expression(finder, child(node, 0));
  }
  if (node->kind == NODE_ASSIGN || (node->kind == NODE_CALL && node->type == TYPE_VOID))
    rewrite_effect(finder, node);
  rewrite_expression(finder, node);
  EACH (i, node->children.count) visit(finder, child(node, i));
  if (node->body) visit(finder, node->body);
}

static void visit_body(Finder *finder, const Node *body, bool has_result) {
  finder->has_result = has_result;
  visit(finder, body);
  if (has_result || !body->children.count) return;
  const Node *const last = child(body, body->children.count - 1);
  if (last->kind == NODE_IF)
    add(finder, "else to return", last,
        format("if (%s) { %s return; } %s", text_of(child(last, 0)), text_of(child(last, 1)),
               is_empty(child(last, 2)) ? "" : text_of(child(last, 2))),
        "");
  if (last->word == WORD_AWAIT)
    add(finder, "return from AWAIT", last->body, format("{ %s return; }", text_of(last->body)), "");
}

Rewrites find_rewrites(const Protocol *protocol, int serial) {
  Finder finder = {.name = format("rewritten%d", serial)};
  EACH (i, protocol->cells.count)
    if (cell_in_force(protocol->cells.items[i]))
      visit_body(&finder, protocol->cells.items[i]->body, false);
  EACH (i, protocol->functions.count)
    visit_body(&finder, protocol->functions.items[i]->body,
               protocol->functions.items[i]->result.type != TYPE_VOID);
  return finder.found;
}

const Protocol *rewritten(const Protocol *protocol, const Rewrite *rewrite,
                          Diagnostics *diagnostics) {
  Fault edit = {.place = rewrite->place};
  const Source *const source = edit.place.source;
  edit.replacement =
      format("%s%s%s\n", rewrite->replacement, source->text + edit.place.offset + edit.place.length,
             rewrite->appended);
  edit.place.length = (int)source->length - edit.place.offset;
  return with_fault(protocol, &edit, diagnostics);
}
