/* C's own declarations: types, locals, constants and functions. None of C's words is reserved, so
   each counts only where no name could stand. */
#include "gen/dsl/parse.h"

#include "gen/dsl/check.h"

/* No type holds a number above MAX_NUMBER. */
static const struct {
  const char *name;
  TypeKind type;
  int most;
  bool wraps, is_unsigned;
} types[] = {
    {"bool", TYPE_BOOL, 0, false, false},
    {"_Bool", TYPE_BOOL, 0, false, false},
    {"value", TYPE_VALUE, 0, false, false},
    {"cache", TYPE_CACHE, 0, false, false},
    {"cache_set", TYPE_CACHE_SET, 0, false, false},
    {"address", TYPE_ADDRESS, 0, false, false},
    {"word_set", TYPE_WORD_SET, 0, false, false},
    {"state_name", TYPE_STATE, 0, false, false},
    {"message", TYPE_EVENT, 0, false, false},
    {"int8_t", TYPE_NUMBER, INT8_MAX, false, false},
    {"int16_t", TYPE_NUMBER, INT16_MAX, false, false},
    {"int32_t", TYPE_NUMBER, MAX_NUMBER, false, false},
    {"int64_t", TYPE_NUMBER, MAX_NUMBER, false, false},
    {"uint8_t", TYPE_NUMBER, UINT8_MAX, true, false},
    {"uint16_t", TYPE_NUMBER, UINT16_MAX, true, false},
    {"uint32_t", TYPE_NUMBER, MAX_NUMBER, false, true},
    {"uint64_t", TYPE_NUMBER, MAX_NUMBER, false, true},
    {"size_t", TYPE_NUMBER, MAX_NUMBER, false, true},
};

enum { INT = 1, SIGNED = 2, UNSIGNED = 4, CHAR = 8, SHORT = 16, LONG = 32 };

static unsigned specifier_of(const Token *token) {
  static const char *const names[] = {"int", "signed", "unsigned", "char", "short", "long"};
  EACH (i, COUNT_OF(names))
    if (token_is(token, names[i])) return 1U << i;
  return 0;
}

static int type_named(const char *name) {
  EACH (i, COUNT_OF(types))
    if (equal(types[i].name, name)) return i;
  return -1;
}

bool is_type_word(const Token *token) {
  return token->kind == TOKEN_NAME && (specifier_of(token) || type_named(token->text) >= 0);
}

static Variable *listed_type(int position, Place place) {
  Variable *const type =
      NEW_WITH(Variable, .type = types[position].type, .wraps = types[position].wraps,
               .is_unsigned = types[position].is_unsigned);
  type->is_signed = type->type == TYPE_NUMBER && !type->wraps && !type->is_unsigned;
  if (types[position].most)
    type->most = NEW_WITH(Node, .kind = NODE_NUMBER, .place = place, .span = place, .text = "",
                          .number = types[position].most);
  return type;
}

static const Variable plain_int = {.type = TYPE_NUMBER, .is_signed = true};

/* Such as `unsigned short int`. */
static Variable *integer_type(Parser *parser) {
  const Place place = parser->token->place;
  unsigned words = specifier_of(parser->token++);
  while (specifier_of(parser->token) && parser->token[1].kind == TOKEN_NAME)
    words |= specifier_of(parser->token++);
  if (!(words & (UNSIGNED | CHAR | SHORT | LONG))) return arena_copy(&plain_int, sizeof plain_int);
  const int bits = words & CHAR ? 8 : words & SHORT ? 16 : 32;
  return listed_type(type_named(format("%sint%d_t", words & UNSIGNED ? "u" : "", bits)), place);
}

static bool accept_before_name(Parser *parser, const char *word) {
  return at_token(parser, word) && parser->token[1].kind == TOKEN_NAME &&
         accept_token(parser, word);
}

static Variable *unqualified_type(Parser *parser, bool may_lack_name) {
  const Token *const token = parser->token;
  if (accept_token(parser, "COUNTER") || accept_token(parser, "TIMER")) {
    Variable *const type =
        NEW_WITH(Variable, .type = TYPE_NUMBER, .is_timer = token_is(token, "TIMER"));
    expect_token(parser, "(");
    type->most = parse_expression(parser);
    if (!type->is_timer && accept_token(parser, ",")) {
      type->least = type->most;
      type->most = parse_expression(parser);
    }
    expect_token(parser, ")");
    return type;
  }
  if (token_is(token, "enum") && token[1].kind == TOKEN_NAME && token[2].kind == TOKEN_NAME) {
    parser->token += 2;
    return arena_copy(&plain_int, sizeof plain_int);
  }
  if (!is_type_word(token)) return NULL;
  if (token_is(token + 1, "*")) refuse_foreign(parser, token + 1);
  if (token[1].kind != TOKEN_NAME && !may_lack_name) return NULL;
  if (specifier_of(token)) return integer_type(parser);
  parser->token++;
  return listed_type(type_named(token->text), token->place);
}

static Variable *parse_type(Parser *parser, bool may_lack_name) {
  const Token *const first = parser->token;
  bool is_const = accept_before_name(parser, "const");
  if (is_const) accept_before_name(parser, "static");
  Variable *const type = unqualified_type(parser, may_lack_name);
  if (!type && parser->token != first) refuse_foreign(parser, parser->token);
  if (!type) return NULL;
  is_const |= accept_before_name(parser, "const");
  type->is_const = is_const;
  return type;
}

static _Noreturn void refuse_type(Parser *parser) {
  refuse_foreign(parser, parser->token);
  if (at_token(parser, "void")) refuse_foreign(parser, parser->token + 1);
  syntax_error(parser, parser->token->place,
               "the types are bool, C's integers, COUNTER(most), TIMER(most), value, cache, "
               "cache_set, word_set and address",
               "expected a type and a name");
}

Variable *required_type(Parser *parser) {
  Variable *const type = parse_type(parser, false);
  if (!type) refuse_type(parser);
  return type;
}

Variable *parse_variable_name(Parser *parser, const Variable *type) {
  const Token *const name = expect_kind(parser, TOKEN_NAME, "a name");
  Variable *const variable = arena_copy(type, sizeof *type);
  variable->name = name->text;
  variable->place = name->place;
  return variable;
}

/* A declaration joins `block`. Outside any block it is a constant, and is worked out at once. */
static void add_declaration(Parser *parser, Node *block, Node *node) {
  if (block) {
    PUSH(block->children, node);
    return;
  }
  define_constant(parser->protocol, &(Variables){0}, node, parser->diagnostics);
  const Token name = {
      .kind = TOKEN_NAME, .text = node->variable->name, .place = node->variable->place};
  declare_symbol(parser, &name, SYMBOL_CONSTANT)->constant = node->variable;
}

static Node *declarator(Parser *parser, const Variable *type) {
  Node *const node = new_node(NODE_DECLARE, parser->token);
  node->variable = parse_variable_name(parser, type);
  if (at_token(parser, "("))
    syntax_error(parser, node->place, "declare it outside cells and functions, by itself",
                 "a function declared here is not part of the DSL");
  if (accept_token(parser, "=")) {
    Node *const value = parse_expression(parser);
    PUSH(node->children, value);
  }
  node->span = span_from(parser, node->place);
  return node;
}

static void declarators(Parser *parser, Node *block, const Variable *type) {
  do add_declaration(parser, block, declarator(parser, type));
  while (accept_token(parser, ","));
  expect_token(parser, ";");
}

static void constants(Parser *parser, Node *block, Variable *type, Place start) {
  if (!type->is_const)
    syntax_error(parser, start,
                 "keep it in a record such as PER_CONTROLLER, or make it a static const",
                 "C's global and static variables are not part of the DSL");
  if ((type->type != TYPE_NUMBER && type->type != TYPE_BOOL) || type->is_timer)
    syntax_error(parser, start, "use #define",
                 "a constant that is no number or boolean is not part of the DSL");
  type->is_constant = true;
  declarators(parser, block, type);
}

static bool enumeration(Parser *parser, Node *block) {
  const Token *const token = parser->token;
  if (!token_is(token, "enum")) return false;
  const int opening = token[1].kind == TOKEN_NAME ? 2 : 1;
  if (!token_is(token + opening, "{")) return false;
  parser->token += opening + 1;
  Variable type = {.type = TYPE_NUMBER, .is_constant = true, .is_enumerator = true};
  do {
    if (type.previous && at_token(parser, "}")) break;
    Node *const node = declarator(parser, &type);
    add_declaration(parser, block, node);
    type.previous = node->variable;
  } while (accept_token(parser, ","));
  expect_token(parser, "}");
  if (block && parser->token->kind == TOKEN_NAME && parser->token[1].kind != TOKEN_NAME &&
      !parser->token->starts_line)
    declarators(parser, block, &plain_int);
  else if (parser->token->kind == TOKEN_NAME && !parser->token->starts_line)
    constants(parser, block, &(Variable){.type = TYPE_NUMBER}, parser->token->place);
  else
    expect_token(parser, ";");
  return true;
}

bool parse_local_declaration(Parser *parser, Node *block) {
  if (enumeration(parser, block)) return true;
  const Place start = parser->token->place;
  if (accept_before_name(parser, "static")) {
    constants(parser, block, required_type(parser), start);
    return true;
  }
  const Variable *const type = parse_type(parser, false);
  if (type) declarators(parser, block, type);
  return type;
}

/* Returns a parameter that has no name, as a prototype's may not; or NULL. */
static const Token *parameters(Parser *parser, Function *function) {
  const Token *unnamed = NULL;
  expect_token(parser, "(");
  if (!accept_token(parser, "void") && !at_token(parser, ")")) do {
      const Token *const first = parser->token;
      const Variable *const type = parse_type(parser, true);
      if (!type) refuse_type(parser);
      within_limit(parser, function->parameters.count, MAX_FIELDS, "parameters");
      if (at_token(parser, ",") || at_token(parser, ")")) {
        unnamed = first;
        continue;
      }
      Variable *const variable = parse_variable_name(parser, type);
      PUSH(function->parameters, variable);
    } while (accept_token(parser, ","));
  expect_token(parser, ")");
  return unnamed;
}

static void function(Parser *parser, const Variable *result) {
  Symbol *replaced = NULL;
  if (accept_token(parser, "REPLACED")) {
    expect_token(parser, "(");
    replaced = declared_symbol(parser, SYMBOL_FUNCTION, "function");
  }
  const Token *const name =
      replaced ? parser->token - 1 : expect_kind(parser, TOKEN_NAME, "a name");
  if (replaced) expect_token(parser, ")");
  Function parsed = {.name = name->text, .place = name->place, .result = *result};
  parsed.result.name = format("the result of %s", name->text);
  const Token *const unnamed = parameters(parser, &parsed);
  /* A function can be called before it is defined, so a prototype adds nothing. */
  if (accept_token(parser, ";")) return;
  if (unnamed) syntax_error(parser, unnamed->place, "give it one", "this parameter has no name");
  parsed.body = parse_block(parser);
  parsed.index = replaced ? replaced->function->index : parser->protocol->functions.count;
  if (replaced) {
    *replaced->function = parsed;
    parser->protocol->has_replacements = true;
    return;
  }
  Function *const added = arena_copy(&parsed, sizeof parsed);
  declare_symbol(parser, name, SYMBOL_FUNCTION)->function = added;
  PUSH(parser->protocol->functions, added);
}

bool parse_c_declaration(Parser *parser) {
  if (enumeration(parser, NULL)) return true;
  const Token *const first = parser->token;
  while (accept_token(parser, "static") || accept_token(parser, "inline")) continue;
  Variable *const type = accept_token(parser, "void") ? NEW_WITH(Variable, .type = TYPE_VOID)
                                                      : parse_type(parser, false);
  if (!type && parser->token == first) return false;
  if (!type) refuse_type(parser);
  if (type->type == TYPE_VOID || parser->token->kind != TOKEN_NAME ||
      token_is(parser->token + 1, "("))
    function(parser, type);
  else
    constants(parser, NULL, type, first->place);
  return true;
}
