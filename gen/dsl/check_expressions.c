/* Names and types in expressions. */
#include "gen/dsl/checker.h"
#include "gen/dsl/size.h"

#include <string.h>

static bool is_caches(TypeKind type) { return type == TYPE_CACHE || type == TYPE_CACHE_SET; }

static bool fits(TypeKind found, TypeKind wanted) {
  return found == wanted || found == TYPE_ERROR || wanted == TYPE_ERROR ||
         (found == TYPE_CACHE && wanted == TYPE_CACHE_SET);
}

/* Explains the two misuses of an opaque type; false if this is neither. */
static bool refuse_opaque(Checker *checker, Place place, TypeKind left, TypeKind right) {
  const TypeKind opaque = left == TYPE_NUMBER ? right : left;
  if (left != TYPE_NUMBER && right != TYPE_NUMBER && left != right) return false;
  if (is_caches(opaque) || opaque == TYPE_ADDRESS)
    diagnose(checker->diagnostics, place,
             "cache ids and addresses are opaque: copy them, and compare them with == and != only",
             "using %s as a number breaks symmetry", type_name(opaque));
  else if (opaque == TYPE_VALUE)
    diagnose(checker->diagnostics, place, "values are opaque: copy them, and pass them to perform",
             "looking into a value breaks data independence");
  else
    return false;
  return true;
}

void expect_type(Checker *checker, Node *node, TypeKind wanted) {
  const TypeKind found = check_expression(checker, node);
  if (fits(found, wanted) || refuse_opaque(checker, node->span, found, wanted)) return;
  const char *remedy = format("give %s here", type_name(wanted));
  if (wanted == TYPE_BOOL && found == TYPE_NUMBER)
    remedy = "write true or false, or compare the number, as in count != 0";
  diagnose(checker->diagnostics, node->span, remedy, "type error: expected %s, found %s",
           type_name(wanted), type_name(found));
}

void expect_for(Checker *checker, Node *node, const Variable *target) {
  expect_type(checker, node, target ? target->type : TYPE_ERROR);
  if (!target) return;
  judge_store(checker->protocol, target, node);
  if (target->wraps) node->modulus = target->most->number + 1;
}

static TypeKind unknown(Checker *checker, const Node *node, bool called) {
  if (has_many_errors(checker->diagnostics) ||
      diagnose_foreign(checker->diagnostics, node->place, node->text))
    return TYPE_ERROR;
  Strings names = {0};
  add_word_names(&names, called);
  EACH (i, checker->frame.locals.count) PUSH(names, checker->frame.locals.items[i]->name);
  EACH (i, checker->protocol->symbols.count) PUSH(names, checker->protocol->symbols.items[i]->name);
  diagnose(checker->diagnostics, node->place,
           suggest(node->text, &names, "declare it, or check the spelling"), "unknown %s '%s'",
           called ? "function" : "name", node->text);
  return TYPE_ERROR;
}

static TypeKind replace_constant(Node *node, const Variable *constant) {
  node->is_unsigned = constant->is_unsigned;
  node->number = constant->number;
  node->is_named = true;
  if (constant->type == TYPE_BOOL)
    node->word = constant->number ? WORD_TRUE : WORD_FALSE;
  else
    node->kind = NODE_NUMBER;
  return constant->type;
}

static TypeKind name(Checker *checker, Node *node) {
  if (checker->frame.declaring && equal(checker->frame.declaring->name, node->text))
    add_warning(&checker->protocol->warnings, node->place,
                "'%s' is read in its own declaration; C would not take the outer one, as this does",
                node->text);
  const Variable *const constant =
      find_constant(checker->protocol, &checker->frame.locals, node->text);
  if (constant) return replace_constant(node, constant);
  node->variable = find_variable(&checker->frame.locals, node->text);
  if (node->variable) return node->variable->type;
  const WordInfo *const info = find_word(checker->protocol, node->text, false);
  if (info) {
    node->word = info->word;
    node->traits = info->word == WORD_EVENT       ? READS_EVENT
                   : info->word == WORD_REQUESTER ? READS_REQUESTER
                                                  : 0;
    return info->result;
  }
  node->symbol = find_symbol(checker->protocol, node->text);
  if (!node->symbol) return unknown(checker, node, false);
  if (node->symbol->kind == SYMBOL_STATE) return TYPE_STATE;
  if (node->symbol->kind == SYMBOL_EVENT) return TYPE_EVENT;
  if (node->symbol->kind == SYMBOL_PARAMETER) return TYPE_NUMBER;
  if (node->symbol->kind == SYMBOL_CONTROLLER && !node->symbol->controller->is_cache)
    return TYPE_CACHE;
  diagnose(checker->diagnostics, node->place,
           node->symbol->kind == SYMBOL_CONTROLLER
               ? "name a cache by sender, requester, self or a field"
               : "name a field of a record, or call a function",
           "'%s' is not a single thing with a type", node->text);
  return TYPE_ERROR;
}

static void unknown_field(Checker *checker, const Node *node, const char *field,
                          const Record *record) {
  Strings names = {0};
  EACH_ITEM (const Record *, other, checker->protocol->records)
    if (record ? other == record : other->extent == PER_MESSAGE)
      EACH (k, other->fields.count) PUSH(names, other->fields.items[k]->name);
  diagnose(
      checker->diagnostics, node->place,
      suggest(field, &names, record ? "add it to the declaration" : "declare it with PER_MESSAGE"),
      "unknown field '%s' of %s", field, record ? record->name : "a message");
}

static void use_record(Node *node) {
  if (node->symbol->record->extent == PER_THREAD) node->traits |= READS_THREAD;
}

static TypeKind field(Checker *checker, Node *node) {
  const Symbol *const symbol = find_symbol(checker->protocol, node->text);
  if (!symbol || symbol->kind != SYMBOL_RECORD) {
    const Strings names = symbol_names(checker->protocol, SYMBOL_RECORD);
    diagnose(checker->diagnostics, node->place,
             suggest(node->text, &names, "declare it with PER_LINE, PER_MESSAGE or the like"),
             "unknown record '%s'", node->text);
    return TYPE_ERROR;
  }
  node->symbol = symbol;
  use_record(node);
  node->variable = find_variable(&symbol->record->fields, node->member);
  if (!node->variable) unknown_field(checker, node, node->member, symbol->record);
  return node->variable ? node->variable->type : TYPE_ERROR;
}

static TypeKind unary(Checker *checker, Node *node) {
  const TypeKind type = node->op == OPERATOR_NOT      ? TYPE_BOOL
                        : node->op == OPERATOR_NEGATE ? TYPE_NUMBER
                                                      : TYPE_CACHE_SET;
  if (node->op != OPERATOR_COMPLEMENT) {
    expect_type(checker, child(node, 0), type);
    return type;
  }
  const TypeKind found = check_expression(checker, child(node, 0));
  if (found == TYPE_WORD_SET) return found;
  if (fits(found, type)) return type;
  diagnose(checker->diagnostics, node->place, "there are no bit operations; use ! for a boolean",
           "type error: '~' takes a set of caches, not %s", type_name(found));
  return TYPE_ERROR;
}

static TypeKind alike(Checker *checker, const Node *node, Node *first, Node *second) {
  const TypeKind left = check_expression(checker, first), right = check_expression(checker, second);
  if (left == TYPE_ERROR || right == TYPE_ERROR) return TYPE_ERROR;
  if (left != TYPE_VOID && (fits(left, right) || fits(right, left)))
    return fits(left, right) ? right : left;
  if (!refuse_opaque(checker, node->place, left, right))
    diagnose(checker->diagnostics, node->place, "give both sides the same type",
             "type error: %s and %s do not go together", type_name(left), type_name(right));
  return TYPE_ERROR;
}

static TypeKind binary(Checker *checker, Node *node) {
  const Operator op = node->op;
  if (op == OPERATOR_EQUAL || op == OPERATOR_NOT_EQUAL) {
    if (alike(checker, node, child(node, 0), child(node, 1)) == TYPE_VALUE)
      refuse_opaque(checker, node->place, TYPE_VALUE, TYPE_VALUE);
    return TYPE_BOOL;
  }
  if (op == OPERATOR_UNION || op == OPERATOR_INTERSECTION) {
    const TypeKind type = alike(checker, node, child(node, 0), child(node, 1));
    if (type == TYPE_ERROR || type == TYPE_WORD_SET) return type;
    if (is_caches(type)) return TYPE_CACHE_SET;
    diagnose(checker->diagnostics, node->place,
             type == TYPE_NUMBER
                 ? "there are no bit operations; use bool fields"
                 : "use && or || for booleans, in(A | B) for states and event_in(A | B) for events",
             "type error: '%s' joins sets of caches, not %s", operator_sign(op), type_name(type));
    return TYPE_ERROR;
  }
  const TypeKind operands = op == OPERATOR_AND || op == OPERATOR_OR ? TYPE_BOOL : TYPE_NUMBER;
  EACH (side, 2) expect_type(checker, child(node, side), operands);
  return is_comparison(op) ? TYPE_BOOL : operands;
}

static TypeKind choice(Checker *checker, Node *node) {
  expect_type(checker, child(node, 0), TYPE_BOOL);
  const TypeKind type = alike(checker, node, child(node, 1), child(node, 2));
  if (type != TYPE_EVENT) return type;
  diagnose(checker->diagnostics, node->place, "use if and else",
           "a message cannot be chosen with ?:");
  return TYPE_ERROR;
}

static void require_fixed(Checker *checker, const Node *node) {
  if (!is_fixed(node))
    diagnose(checker->diagnostics, node->span, "use numbers, parameters, caches and addrs",
             "this number must be known before the search");
}

void check_fixed_number(Checker *checker, Node *node) {
  if (!node) return;
  expect_type(checker, node, TYPE_NUMBER);
  require_fixed(checker, node);
}

void require_writable(Checker *checker, const Node *node, bool only_read) {
  Variable *const variable = node->variable;
  if (node->type == TYPE_ERROR || node->word == WORD_MEMORY) return;
  if (node->word == WORD_STATE)
    diagnose(checker->diagnostics, node->span, "write next(State)", "the state cannot be assigned");
  else if (!variable || node->type == TYPE_EVENT || node->type == TYPE_STATE)
    diagnose(checker->diagnostics, node->span, "name a field, a local or memory",
             "this cannot be assigned");
  else if (variable->record && variable->record->extent == PER_MESSAGE && !only_read)
    diagnose(checker->diagnostics, node->span,
             "copy it to a local; give fields in send, as in .data = line.data",
             "a received message cannot be changed");
  else
    variable->assigned = true;
}

static void range(Checker *checker, Node *node, bool queue_only) {
  const WordInfo *const info =
      node->kind == NODE_NAME ? find_word(checker->protocol, node->text, false) : NULL;
  const Symbol *const symbol =
      node->kind == NODE_NAME ? find_symbol(checker->protocol, node->text) : NULL;
  if (symbol && symbol->kind == SYMBOL_RECORD && symbol->record->capacity) {
    node->symbol = symbol;
    use_record(node);
  } else if (!queue_only && info && info->result == TYPE_VOID) {
    node->word = info->word;
  } else if (!queue_only && symbol && symbol->kind == SYMBOL_CONTROLLER) {
    node->symbol = symbol;
  } else {
    diagnose(checker->diagnostics, node->span,
             queue_only
                 ? "name a QUEUE"
                 : "name lines, other_lines, threads, a queue or, in an invariant, a controller",
             "expected %s", queue_only ? "a queue" : "a range");
  }
}

static void designated(Checker *checker, const Node *call, int position) {
  Node *const node = child(call, position);
  const Symbol *const queue = call->word == WORD_PUSH ? child(call, 0)->symbol : NULL;
  if (node->kind != NODE_DESIGNATED) {
    diagnose(checker->diagnostics, node->span, "name the field, as in .data = line.data",
             "expected .field = value");
    return;
  }
  if (call->word == WORD_PUSH && !queue) return;
  node->variable = queue ? find_variable(&queue->record->fields, node->text)
                         : find_message_field(checker->protocol, node->text);
  if (!node->variable) unknown_field(checker, node, node->text, queue ? queue->record : NULL);
  if (node->variable)
    EACH (i, position)
      if (child(call, i)->kind == NODE_DESIGNATED && child(call, i)->variable == node->variable)
        diagnose(checker->diagnostics, node->place, "remove one of the two",
                 "the field '%s' is given twice", node->text);
  expect_for(checker, child(node, 0), node->variable);
  node->traits = child(node, 0)->traits;
}

static bool names_bus(const Checker *checker, Node *node) {
  const Symbol *const symbol =
      node->kind == NODE_NAME && !find_variable(&checker->frame.locals, node->text)
          ? find_symbol(checker->protocol, node->text)
          : NULL;
  if (!symbol || symbol->kind != SYMBOL_RECORD || symbol->record->extent != PER_BUS) return false;
  node->symbol = symbol;
  return true;
}

/* Finds the parameters among the states or events of a set. */
static void set_members(Checker *checker, Node *call, Node *node, TypeKind type) {
  EACH (i, node->children.count) set_members(checker, call, child(node, i), type);
  Variable *const local =
      node->kind == NODE_NAME ? find_variable(&checker->frame.locals, node->text) : NULL;
  if (!local) return;
  const Symbol *const symbol = find_symbol(checker->protocol, node->text);
  if (symbol && (symbol->kind == SYMBOL_STATE || symbol->kind == SYMBOL_EVENT)) {
    add_warning(&checker->protocol->warnings, node->place,
                "in a set, '%s' is the state or event, and not the local of that name", node->text);
  } else if (local->type == type) {
    node->variable = local;
    node->type = type;
    PUSH(call->set_parameters, local);
  }
}

static void word_argument(Checker *checker, Node *call, Node *node, char kind) {
  if (call->word == WORD_SEND && kind == 'C' && names_bus(checker, node)) return;
  static const char letters[] = "bnacCsevVw";
  static const TypeKind types[] = {TYPE_BOOL,      TYPE_NUMBER,  TYPE_ADDRESS, TYPE_CACHE,
                                   TYPE_CACHE_SET, TYPE_STATE,   TYPE_EVENT,   TYPE_VALUE,
                                   TYPE_VALUE,     TYPE_WORD_SET};
  const char *const letter = strchr(letters, kind);
  if (letter) expect_type(checker, node, types[letter - letters]);
  if (kind == 'v') require_writable(checker, node, true);
  if (kind == 'v' && is_wire(node->variable))
    diagnose(checker->diagnostics, node->span, "copy it to a field or a local, and perform on that",
             "an operation cannot be performed on a wire");
  if (strchr("SEM", kind)) set_members(checker, call, node, kind == 'S' ? TYPE_STATE : TYPE_EVENT);
  if (kind == 'E') call->events = event_set(checker->protocol, node, checker->diagnostics);
  if (kind == 'M') call->events = message_set(checker->protocol, node, checker->diagnostics);
  if (kind == 'r' || kind == 'q') range(checker, node, kind == 'q');
}

static unsigned word_traits(Word word) {
  switch (word) {
  case WORD_AWAIT:
  case WORD_WAIT_UNTIL: return MAY_AWAIT;
  case WORD_PERFORM:
  case WORD_REFUSE:
  case WORD_RETIRE: return MAY_PERFORM;
  case WORD_STALL: return MAY_STALL;
  case WORD_START: return MAY_START;
  case WORD_CHOOSE: return MAY_CHOOSE;
  case WORD_EVENT_IN: return READS_EVENT;
  default: return 0;
  }
}

static TypeKind word_call(Checker *checker, Node *node, const WordInfo *info) {
  const int fixed = (int)strcspn(info->arguments, "*"), count = node->children.count;
  if (count < fixed || (count > fixed && !info->arguments[fixed])) {
    diagnose(checker->diagnostics, node->place, format("write %s", info->usage),
             "wrong number of arguments for %s", info->name);
    return TYPE_ERROR;
  }
  node->word = info->word;
  node->traits = word_traits(info->word);
  EACH (i, count) {
    if (i < fixed)
      word_argument(checker, node, child(node, i), info->arguments[i]);
    else
      designated(checker, node, i);
  }
  if (node->word == WORD_CHOOSE) require_fixed(checker, child(node, 0));
  if (node->word == WORD_CHOOSE || node->word == WORD_ALIAS) require_fixed(checker, child(node, 1));
  if (node->word == WORD_SEND && bus_of(node)) node->traits |= MAY_BROADCAST;
  if (node->word == WORD_PERFORM_FOR) checker->protocol->performs_remotely = true;
  if (node->body) check_statement(checker, node->body);
  return info->result;
}

static TypeKind call(Checker *checker, Node *node) {
  const WordInfo *const info = find_word(checker->protocol, node->text, true);
  if (info) return word_call(checker, node, info);
  const Symbol *const symbol = find_symbol(checker->protocol, node->text);
  if (!symbol || symbol->kind != SYMBOL_FUNCTION) return unknown(checker, node, true);
  const Function *const called = symbol->function;
  if (node->children.count != called->parameters.count) {
    diagnose(checker->diagnostics, node->place,
             format("see its definition at %s", place_name(called->place)), "%s takes %s",
             called->name, how_many(called->parameters.count, "argument"));
    return TYPE_ERROR;
  }
  node->symbol = symbol;
  EACH (i, node->children.count) expect_for(checker, child(node, i), called->parameters.items[i]);
  check_function(checker, called, node->place);
  node->is_unsigned = called->result.is_unsigned;
  node->traits = called->body->traits & ~(unsigned)MAY_RETURN;
  return called->result.type;
}

void gather_traits(Node *node) {
  EACH (i, node->children.count) node->traits |= child(node, i)->traits;
  if (node->body) node->traits |= node->body->traits;
  if (node->kind == NODE_CALL && node->word && node->children.count &&
      child(node, 0)->word == WORD_THREADS)
    node->traits &= ~(unsigned)READS_THREAD;
}

bool go_deeper(Checker *checker, const Node *node) {
  if (checker->depth < MAX_DEPTH) {
    checker->depth++;
    return true;
  }
  if (!checker->unbounded)
    diagnose(checker->diagnostics, node->place, "simplify the functions",
             "with its calls written out, this is nested deeper than the limit of %d", MAX_DEPTH);
  checker->unbounded = true;
  return false;
}

TypeKind check_expression(Checker *checker, Node *node) {
  if (!go_deeper(checker, node)) return TYPE_ERROR;
  switch (node->kind) {
  case NODE_NUMBER: node->type = TYPE_NUMBER; break;
  case NODE_NAME: node->type = name(checker, node); break;
  case NODE_FIELD: node->type = field(checker, node); break;
  case NODE_UNARY: node->type = unary(checker, node); break;
  case NODE_BINARY: node->type = binary(checker, node); break;
  case NODE_CHOICE: node->type = choice(checker, node); break;
  case NODE_CALL: node->type = call(checker, node); break;
  default:
    diagnose(checker->diagnostics, node->span, "only send and push take it",
             "unexpected .field = value");
  }
  gather_traits(node);
  if (is_comparison(node->op)) judge_comparison(checker->protocol, node);
  if (node->variable) node->is_unsigned = node->variable->is_unsigned;
  if (node->type == TYPE_NUMBER && node->kind != NODE_CALL)
    EACH (i, node->children.count) node->is_unsigned |= child(node, i)->is_unsigned;
  checker->depth--;
  return node->type;
}
