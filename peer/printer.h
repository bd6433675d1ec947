/* What printing Promela and printing Murphi share: names, expressions and lines. The code that is
   printed has been flattened. */
#pragma once

#include "gen/model/model.h"

typedef struct Printer Printer;

typedef struct {
  const char *and_sign, *or_sign, *equal_sign, *then_sign;
  const char *(*variable)(Printer *printer, const Expr *reference);
  const char *(*quantifier)(Printer *printer, const Expr *expr); /* NULL if all are unrolled. */
} Dialect;

typedef struct {
  const Domain *domain;
  const char *name; /* For a type, in a language that wants one. */
  Strings members;
} NamedDomain;

struct Printer {
  const Dialect *dialect;
  const Model *model;
  Text *text; /* Where lines go. */
  int indent;
  Strings taken;
  const char **var_names, **bound_names;
  int scope_depth;
  LIST(NamedDomain) domains; /* Those with names that have been mentioned. */
};

Printer new_printer(const Dialect *dialect, const Model *model);
/* A short identifier, unlike any before, from any words. The prefix keeps it from the keywords. */
const char *fresh_name(Printer *printer, const char *prefix, const char *words);
const char *var_name(Printer *printer, const Var *var);
NamedDomain named_domain(Printer *printer, const Domain *domain);
/* Names a bound until the matching forget_bound, which takes what this returns. */
const char *name_bound(Printer *printer, const Bound *bound);
void forget_bound(Printer *printer, const Bound *bound, const char *outer_name);
/* Starts the outermost scope, and returns those of a rule's parameters that have a choice. */
typedef LIST(const Bound *) Bounds;
Bounds enter_rule(Printer *printer, const Rule *rule);

const char *expr_text(Printer *printer, const Expr *expr);
/* In parentheses if it could not otherwise follow "and". */
const char *conjunct_text(Printer *printer, const Expr *expr);
/* With a constant named as a member of `domain`. */
const char *value_in(Printer *printer, const Domain *domain, const Expr *expr);
/* Text that is safe between the double quotes of either language, and in a printf pattern. */
const char *string_safe(const char *text);
/* "fails deadlock: ...", for a string. */
const char *failure_text(const Model *model, int property, const char *message);
extern const char deadlock_message[];
/* The rule's name and place, for a comment. */
const char *rule_comment(const Rule *rule);

/* A line that is too long breaks after "and" and "or"; a line that starts with # is continued. */
void print_line(Printer *printer, const char *pattern, ...) __attribute__((format(printf, 2, 3)));
