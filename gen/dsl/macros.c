#include "gen/dsl/macros.h"

#include "base/stop.h"
#include "gen/dsl/operators.h"

typedef struct {
  const Tokens *body; /* NULL once it is removed. */
  int change;
  bool expanding;
} Macro;

void define_macro(Macros *macros, const char *name, const Tokens *body) {
  add_name(&macros->table, name,
           NEW_WITH(Macro, .body = body ? arena_copy(body, sizeof *body) : NULL,
                    .change = ++macros->changes));
}

bool is_defined(const Macros *macros, const char *name) {
  const Macro *const macro = look_up_name(&macros->table, name);
  return macro && macro->body;
}

int last_change(const Macros *macros, const char *name) {
  const Macro *const macro = look_up_name(&macros->table, name);
  return macro ? macro->change : 0;
}

bool is_exhausted(const Macros *macros) {
  return macros->tokens > MAX_TOKENS || has_many_errors(macros->diagnostics);
}

static void expand(Macros *macros, Tokens *tokens, Token token, Place use, int depth) {
  if (is_exhausted(macros)) return;
  if (++macros->tokens % 4096 == 0) stop_if_asked();
  Macro *const macro = token.kind == TOKEN_NAME ? look_up_name(&macros->table, token.text) : NULL;
  if (macros->tokens > MAX_TOKENS || depth > MAX_NESTING) {
    diagnose(
        macros->diagnostics, use, "simplify the protocol",
        "with its macros written out, the protocol is past the limit of %s tokens or %d levels",
        grouped(MAX_TOKENS), MAX_NESTING);
  } else if (token.kind == TOKEN_INVALID) {
    diagnose(macros->diagnostics, token.place, token.remedy, "%s", token.text);
  } else if (macro && macro->body && !macro->expanding) {
    macro->expanding = true;
    EACH (i, macro->body->count) expand(macros, tokens, macro->body->items[i], use, depth + 1);
    macro->expanding = false;
  } else {
    token.place = use;
    PUSH(*tokens, token);
  }
}

void add_expanded(Macros *macros, Tokens *tokens, Token token) {
  expand(macros, tokens, token, token.place, 0);
}

typedef struct {
  const Token *token;
  int depth;
  bool understood;
} Condition;

static int64_t operation(Condition *condition, Precedence outer);

static Operator operator_at(const Condition *condition, bool unary) {
  const Token *const token = condition->token;
  const Operator op =
      token->kind == TOKEN_PUNCTUATION ? find_operator(token->text, unary) : OPERATOR_NONE;
  const bool on_sets =
      op == OPERATOR_UNION || op == OPERATOR_INTERSECTION || op == OPERATOR_COMPLEMENT;
  return on_sets ? OPERATOR_NONE : op;
}

static int64_t operand(Condition *condition) {
  const Token *const token = condition->token;
  const Operator op = operator_at(condition, true);
  condition->understood &= token->kind != TOKEN_END && condition->depth < MAX_NESTING;
  if (!condition->understood) return 0;
  condition->token++;
  if (token->kind == TOKEN_NUMBER) return token->number;
  if (token->kind == TOKEN_NAME) return equal(token->text, "true");
  condition->depth++;
  const int64_t value =
      op ? apply_operator(op, operand(condition), 0) : operation(condition, PRECEDENCE_CHOICE);
  condition->depth--;
  if (op) return value;
  condition->understood &= token_is(token, "(") && token_is(condition->token, ")");
  condition->token += condition->understood;
  return value;
}

static int64_t operation(Condition *condition, Precedence outer) {
  int64_t left = operand(condition);
  for (Operator op;
       condition->understood && operator_precedence(op = operator_at(condition, false)) > outer;) {
    condition->token++;
    left = apply_operator(op, left, operation(condition, operator_precedence(op)));
    condition->understood &= left >= -INT32_MAX && left <= INT32_MAX;
  }
  return condition->understood ? left : 0;
}

bool condition_holds(Macros *macros, const Tokens *line, Place directive) {
  Tokens tokens = {0};
  for (int i = 0; i < line->count; i++) {
    const Token *const token = &line->items[i];
    const int left = line->count - i;
    const bool bracketed = left > 3 && token_is(token + 1, "(") && token_is(token + 3, ")");
    if (left > 1 && token_is(token, "defined") && token[1 + bracketed].kind == TOKEN_NAME) {
      PUSH(tokens,
           (Token){.kind = TOKEN_NUMBER, .number = is_defined(macros, token[1 + bracketed].text)});
      i += bracketed ? 3 : 1;
    } else {
      add_expanded(macros, &tokens, *token);
    }
  }
  PUSH(tokens, (Token){.kind = TOKEN_END});
  Condition condition = {.token = tokens.items, .understood = true};
  const bool holds = operation(&condition, PRECEDENCE_CHOICE) != 0;
  if (!condition.understood || condition.token->kind != TOKEN_END)
    diagnose(macros->diagnostics, directive,
             "use numbers, macros, defined, comparisons, !, &&, ||, +, - and *",
             "this condition of #if is not part of the DSL");
  return holds;
}
