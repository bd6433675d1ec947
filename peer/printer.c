#include "peer/printer.h"

#include "peer/driver.h"

#include <ctype.h>
#include <string.h>

enum { NAME_LENGTH = 48, STRING_LENGTH = 120, LINE_WIDTH = 100, INDENT = 2, MOST_INDENT = 60 };

/* Murphi's "not" binds more loosely than a comparison, so here it does in both languages. */
typedef enum { ANY_LEVEL, OR, AND, NOT, COMPARISON, SUM, PRODUCT, ATOM } Level;

const char deadlock_message[] = "work is outstanding, and only voluntary steps are enabled";

Printer new_printer(const Dialect *dialect, const Model *model) {
  return (Printer){.dialect = dialect,
                   .model = model,
                   .text = NEW(Text),
                   .var_names = NEW_ARRAY(const char *, model->var_limit),
                   .bound_names = NEW_ARRAY(const char *, model->bound_count)};
}

const char *fresh_name(Printer *printer, const char *prefix, const char *words) {
  Text stem = {0};
  text_add(&stem, prefix);
  bool starts_word = true;
  for (; *words && stem.length < NAME_LENGTH; words++) {
    const bool kept = isalnum((unsigned char)*words);
    if (kept) text_printf(&stem, "%s%c", starts_word ? "_" : "", *words);
    starts_word = !kept;
  }
  const char *name = format("%s%s", stem.bytes, equal(stem.bytes, prefix) ? "_" : "");
  for (int copy = 2; index_of(&printer->taken, name) >= 0; copy++)
    name = format("%s_%d", stem.bytes, copy);
  PUSH(printer->taken, name);
  return name;
}

const char *var_name(Printer *printer, const Var *var) {
  if (!printer->var_names[var->id])
    printer->var_names[var->id] =
        fresh_name(printer, var->storage == STORAGE_STATE ? "v" : "tmp", var->name);
  return printer->var_names[var->id];
}

NamedDomain named_domain(Printer *printer, const Domain *domain) {
  EACH (i, printer->domains.count)
    if (printer->domains.items[i].domain == domain) return printer->domains.items[i];
  NamedDomain named = {.domain = domain, .name = fresh_name(printer, "T", domain->name)};
  if (domain->kind == DOMAIN_NAMES)
    EACH (i, domain->size)
      PUSH(named.members,
           fresh_name(printer, "k", format("%.20s %s", domain->name, domain->names[i])));
  PUSH(printer->domains, named);
  return named;
}

const char *name_bound(Printer *printer, const Bound *bound) {
  const char *const outer_name = printer->bound_names[bound->id];
  const DomainKind kind = bound->domain->kind;
  printer->bound_names[bound->id] = format("%c%d",
                                           kind == DOMAIN_CACHE     ? 'c'
                                           : kind == DOMAIN_ADDRESS ? 'a'
                                                                    : 'n',
                                           ++printer->scope_depth);
  return outer_name;
}

void forget_bound(Printer *printer, const Bound *bound, const char *outer_name) {
  printer->bound_names[bound->id] = outer_name;
  printer->scope_depth--;
}

Bounds enter_rule(Printer *printer, const Rule *rule) {
  Bounds parameters = {0};
  printer->scope_depth = 0;
  EACH (i, rule->parameter_count) {
    if (rule->parameters[i]->domain->size == 1) continue;
    name_bound(printer, rule->parameters[i]);
    PUSH(parameters, rule->parameters[i]);
  }
  return parameters;
}

static const char *constant_text(Printer *printer, const Domain *domain, int value) {
  if (domain && domain->kind == DOMAIN_BOOL) return value ? "true" : "false";
  const Strings members =
      domain && domain->kind == DOMAIN_NAMES ? named_domain(printer, domain).members : (Strings){0};
  if (value >= 0 && value < members.count) return members.items[value];
  return format(value < 0 ? "(%d)" : "%d", value);
}

typedef struct {
  const char *sign;
  Level level, left, right; /* Its own, and the least that each operand may have. */
} Operator;

static Operator operator_of(const Dialect *dialect, ExprKind kind) {
  switch (kind) {
  case EXPR_OR: return (Operator){dialect->or_sign, OR, OR, OR};
  case EXPR_AND: return (Operator){dialect->and_sign, AND, AND, AND};
  case EXPR_EQUAL: return (Operator){dialect->equal_sign, COMPARISON, SUM, SUM};
  case EXPR_NOT_EQUAL: return (Operator){"!=", COMPARISON, SUM, SUM};
  case EXPR_LESS: return (Operator){"<", COMPARISON, SUM, SUM};
  case EXPR_LESS_EQUAL: return (Operator){"<=", COMPARISON, SUM, SUM};
  case EXPR_ADD: return (Operator){"+", SUM, SUM, PRODUCT};
  case EXPR_SUBTRACT: return (Operator){"-", SUM, SUM, PRODUCT};
  case EXPR_MULTIPLY: return (Operator){"*", PRODUCT, PRODUCT, ATOM};
  case EXPR_REMAINDER: return (Operator){"%", PRODUCT, PRODUCT, ATOM};
  case EXPR_NOT: return (Operator){.level = NOT};
  default: return (Operator){.level = ATOM};
  }
}

/* `domain`, if not NULL, names a constant. */
static void add_expr(Printer *printer, Text *text, const Expr *expr, Level least,
                     const Domain *domain) {
  const Dialect *const dialect = printer->dialect;
  const Operator form = operator_of(dialect, expr->kind);
  const Expr *const *const parts = expr->operands;
  if (form.level < least) text_add(text, "(");
  if (form.sign) {
    add_expr(printer, text, parts[0], form.left, NULL);
    text_printf(text, " %s ", form.sign);
    add_expr(printer, text, parts[1], form.right,
             form.level == COMPARISON ? parts[0]->domain : NULL);
  } else if (expr->kind == EXPR_NOT) {
    text_add(text, "!");
    add_expr(printer, text, parts[0], ATOM, NULL);
  } else if (expr->kind == EXPR_CHOICE) {
    EACH (i, 3) {
      text_add(text, i == 0 ? "(" : i == 1 ? dialect->then_sign : " : ");
      add_expr(printer, text, parts[i], ANY_LEVEL, i ? domain : NULL);
    }
    text_add(text, ")");
  } else if (expr->kind == EXPR_CONSTANT) {
    text_add(text, constant_text(printer, domain ? domain : expr->domain, expr->value));
  } else if (expr->kind == EXPR_BOUND) {
    text_add(text, printer->bound_names[expr->bound->id]);
  } else {
    text_add(text,
             (expr->kind == EXPR_VAR ? dialect->variable : dialect->quantifier)(printer, expr));
  }
  if (form.level < least) text_add(text, ")");
}

static const char *text_at(Printer *printer, const Expr *expr, Level least, const Domain *domain) {
  Text text = {0};
  add_expr(printer, &text, expr, least, domain);
  return text_string(&text);
}

const char *expr_text(Printer *printer, const Expr *expr) {
  return text_at(printer, expr, ANY_LEVEL, NULL);
}

const char *conjunct_text(Printer *printer, const Expr *expr) {
  return text_at(printer, expr, AND, NULL);
}

const char *value_in(Printer *printer, const Domain *domain, const Expr *expr) {
  return text_at(printer, expr, ANY_LEVEL, domain);
}

const char *string_safe(const char *text) {
  Text safe = {0};
  for (; *text && safe.length < STRING_LENGTH; text++) {
    if (text[0] == '{' && isdigit((unsigned char)text[1]) && text[2] == '}') {
      text_add(&safe, "...");
      text += 2;
    } else {
      text_printf(&safe, "%c",
                  isalnum((unsigned char)*text) || strchr(" .,:;()|_-+=<>!&[]", *text) ? *text
                                                                                       : ' ');
    }
  }
  return text_string(&safe);
}

const char *failure_text(const Model *model, int property, const char *message) {
  return format("%s %s", failure_label(model, property), string_safe(message));
}

const char *rule_comment(const Rule *rule) {
  return comment_safe(format("%s%s%s%s", rule->name, rule->place.source ? ", " : "",
                             short_place(rule->place), rule->voluntary ? " (voluntary)" : ""));
}

/* The length of the longest start of `line` that ends with a connective and fits, or else of the
   shortest such start, or else of the line. */
static size_t first_piece(const Dialect *dialect, const char *line, size_t room) {
  const char *const signs[] = {format(" %s ", dialect->and_sign), format(" %s ", dialect->or_sign)};
  size_t piece = 0, length = 0;
  for (bool quoted = false; line[length] && (length < room || !piece); length++) {
    quoted ^= line[length] == '"';
    if (quoted) continue;
    EACH (i, COUNT_OF(signs))
      if (starts_with(line + length, signs[i])) piece = length + strlen(signs[i]) - 1;
  }
  return line[length] ? piece : length;
}

void print_line(Printer *printer, const char *pattern, ...) {
  Text whole = {0};
  va_list arguments;
  va_start(arguments, pattern);
  text_vprintf(&whole, pattern, arguments);
  va_end(arguments);
  const char *line = text_string(&whole);
  const char *const continuation = *line == '#' ? " \\" : "";
  const int indent =
      printer->indent * INDENT < MOST_INDENT ? printer->indent * INDENT : MOST_INDENT;
  for (int margin = indent;; margin = indent + 2 * INDENT) {
    const size_t piece = first_piece(printer->dialect, line, (size_t)(LINE_WIDTH - margin - 4));
    text_printf(printer->text, "%*s%.*s%s\n", margin, "", (int)piece, line,
                line[piece] ? continuation : "");
    if (!line[piece]) return;
    line += piece + 1;
  }
}
