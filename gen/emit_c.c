#include "gen/emit_c.h"

#include "base/bundled.h"
#include "gen/build.h"

#include <stdlib.h>
#include <string.h>

/* Rules as a tree of loops and tests, in which they share what their guards have in common. */
typedef struct Branch {
  const Bound *loop;
  const Expr *test;
  LIST(struct Branch *) branches;
  LIST(const Rule *) rules;
} Branch;

static Branch *branch_for(Branch *parent, const Bound *loop, const Expr *test) {
  EACH (i, parent->branches.count) {
    Branch *const known = parent->branches.items[i];
    if (known->loop == loop && expr_equal(known->test, test)) return known;
  }
  Branch *const added = NEW_WITH(Branch, .loop = loop, .test = test);
  PUSH(parent->branches, added);
  return added;
}

/* A loop opens only when a test needs it, or a later parameter's. */
static void plant(Branch *branch, const Rule *rule) {
  Exprs tests = {0};
  add_conjuncts(&tests, rule->guard);
  int opened = 0;
  EACH (i, tests.count + 1) {
    int needed = rule->parameter_count;
    while (i < tests.count && needed > opened &&
           !expr_mentions(tests.items[i], rule->parameters[needed - 1]))
      needed--;
    for (; opened < needed; opened++) branch = branch_for(branch, rule->parameters[opened], NULL);
    if (i < tests.count) branch = branch_for(branch, NULL, tests.items[i]);
  }
  PUSH(branch->rules, rule);
}

static void step(CEmitter *emitter, const Rule *rule) {
  Text *const text = &emitter->text;
  text_printf(text, "{ /* %s */\n%suint64_t *const t = begin_step(s, output);\n",
              comment_safe(rule->name), rule->voluntary ? "" : "progress = true;\n");
  emitter->in_step = true;
  emitter->label_used = false;
  emitter->label++;
  emit_c_temporaries(emitter, rule->body);
  emit_c_stmt(emitter, rule->body);
  emitter->in_step = false;
  text_add(text, "end_step(s, t, output);\n");
  if (emitter->label_used) text_printf(text, "end%d:;\n", emitter->label);
  text_add(text, "}\n");
}

static void branch_code(CEmitter *emitter, const Branch *branch);

static void contents(CEmitter *emitter, const Branch *branch) {
  EACH (i, branch->rules.count) step(emitter, branch->rules.items[i]);
  EACH (i, branch->branches.count) branch_code(emitter, branch->branches.items[i]);
}

static void branch_code(CEmitter *emitter, const Branch *branch) {
  Text *const text = &emitter->text;
  const Bound *const loop = branch->loop;
  const int unroll = getenv("PC_UNROLL") ? *getenv("PC_UNROLL") - '0' : 0;
  if (loop && (loop->domain->size == 1 || (unroll & 1 && loop->domain->kind == DOMAIN_ADDRESS) ||
               (unroll & 2 && loop->domain->kind == DOMAIN_CACHE))) {
    EACH (value, loop->domain->size) {
      emitter->fixed[loop->id] = value;
      contents(emitter, branch);
    }
    emitter->fixed[loop->id] = -1;
    return;
  }
  if (loop) {
    text_printf(text, "for (int b%d = 0; b%d < %d; b%d++) {\n", loop->id, loop->id,
                loop->domain->size, loop->id);
  } else {
    text_add(text, "if (");
    emit_c_expr(emitter, branch->test);
    text_add(text, ") {\n");
  }
  contents(emitter, branch);
  text_add(text, "}\n");
}

static void steps(CEmitter *emitter, bool voluntary) {
  const Model *const model = emitter->layout->model;
  Branch root = {0};
  EACH (i, model->rules.count)
    if (model->rules.items[i].voluntary == voluntary) plant(&root, &model->rules.items[i]);
  contents(emitter, &root);
}

static void raise_if(CEmitter *emitter, const char *prefix, const Expr *condition,
                     const char *flag) {
  text_printf(&emitter->text, "if (%s", prefix);
  emit_c_expr(emitter, condition);
  text_printf(&emitter->text, ") flags |= %s;\n", flag);
}

static void successors(CEmitter *emitter) {
  const Model *const model = emitter->layout->model;
  Text *const text = &emitter->text;
  text_add(text, "\nINLINE void write_successors(const uint64_t *restrict s, Output *output, "
                 "Expanded *expanded) {\n"
                 "const int32_t *const inputs = output->inputs;\nuint32_t flags = 0;\nbool "
                 "progress = false;\n");
  steps(emitter, false);
  text_add(text, "expanded->involuntary_end = output->count;\n");
  steps(emitter, true);
  EACH (i, model->invariants.count) {
    const Invariant *const invariant = &model->invariants.items[i];
    const Expr *const holds = invariant->parameter
                                  ? ex_forall(invariant->parameter, invariant->condition)
                                  : invariant->condition;
    raise_if(emitter, "!", holds, format("1u << %d", invariant->check->property));
  }
  if (model->deadlock >= 0)
    raise_if(emitter, "!progress && ", model->outstanding, format("1u << %d", model->deadlock));
  if (model->livelock >= 0) raise_if(emitter, "", model->outstanding, "FLAG_OUTSTANDING");
  raise_if(emitter, "", model->marked, "FLAG_MARKED");
  text_add(text, "expanded->flags = flags;\nexpanded->end = output->count;\n}\n");
}

static void table(Text *text, const char *name, const int *numbers, int count) {
  text_printf(text, "static const int %s[] = {", name);
  EACH (i, count) text_printf(text, "%s%d", i ? ", " : "", numbers[i]);
  text_add(text, "};\n");
}

static void sizes(CEmitter *emitter) {
  const Layout *const layout = emitter->layout;
  const Model *const model = layout->model;
  int most = 1;
  EACH (i, model->rules.count) most += rule_instances(&model->rules.items[i]);
  text_printf(&emitter->text,
              "\nenum { CACHES = %d, CACHE_WORDS = %d, WORDS = %d, PACKED_WORDS = %d };\nenum { "
              "MAX_SUCCESSORS = %d, COUNTERS = %d };\n",
              model->caches->size, layout->cache_words, layout->words, layout->packed_words, most,
              model->cell_count);
  table(&emitter->text, "used_bits", layout->used_bits, layout->words);
  table(&emitter->text, "packed_start", layout->packed_start, layout->words);
  emit_c_swap_tables(emitter);
}

const char *emit_c(const Layout *layout) {
  const Model *const model = layout->model;
  CEmitter emitter = {.layout = layout, .fixed = NEW_ARRAY(int, model->bound_count)};
  EACH (i, model->bound_count) emitter.fixed[i] = -1;
  Text *const text = &emitter.text;
  text_add(text, strstr(bundled_file("engine/explorer.h")->bytes, "#include"));
  sizes(&emitter);
  text_printf(text, "\n%s", bundled_file("engine/runtime/explorer_frame.h")->bytes);
  emit_c_swaps(&emitter);
  text_add(text, "\nstatic void write_initial(uint64_t *t, const int32_t *inputs) {\n");
  emitter.in_step = true;
  emit_c_temporaries(&emitter, model->initial);
  emit_c_stmt(&emitter, model->initial);
  emitter.in_step = false;
  text_add(text, "}\n");
  successors(&emitter);
  return text_string(text);
}
