#include "gen/native/emit_c.h"

#include "base/bundled.h"
#include "base/stop.h"
#include "gen/model/build.h"
#include "gen/native/rule_tree.h"

#include <inttypes.h>
#include <string.h>

static void step(CEmitter *emitter, const Rule *rule) {
  Text *const text = &emitter->text;
  text_printf(text, "{ /* %s */\n%suint64_t *const t = begin_step(s, output);\n",
              comment_safe(rule->name), rule->voluntary ? "" : "flags |= FLAG_PROGRESS;\n");
  stop_if_asked();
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

  if (loop && emitter->fixed[loop->id] >= 0) {
    contents(emitter, branch);
    return;
  }
  /* Unrolling more than this costs more in compiling than it saves in searching. */
  if (loop &&
      loop->domain->size <= (!emitter->local && loop->domain->kind == DOMAIN_ADDRESS ? 2 : 1)) {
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

static void steps(CEmitter *emitter, bool local, bool voluntary) {
  const Model *const model = emitter->layout->model;
  text_printf(&emitter->text,
              "\n%s uint32_t %s_%s(const uint64_t *restrict s, Output *output) {\n"
              "const int32_t *const inputs = output->inputs;\nuint32_t flags = 0;\n",
              local ? "RARE" : "INLINE", local ? "local" : "shared",
              voluntary ? "voluntary" : "involuntary");
  const Branch *const root = rule_tree(model, local, voluntary);
  EACH (i, model->rules.count)
    if (local && rule_is_local(&model->rules.items[i]))
      emitter->fixed[model->rules.items[i].parameters[0]->id] = 0;
  emitter->local = local;
  contents(emitter, root);
  EACH (i, model->bound_count) emitter->fixed[i] = -1;
  text_add(&emitter->text, "return flags;\n}\n");
}

static void raise_if(CEmitter *emitter, const char *prefix, const Expr *condition,
                     const char *flag) {
  text_printf(&emitter->text, "if (%s", prefix);
  emit_c_expr(emitter, condition);
  text_printf(&emitter->text, ") flags |= %s;\n", flag);
}

static void state_flags(CEmitter *emitter) {
  const Model *const model = emitter->layout->model;
  Text *const text = &emitter->text;
  text_add(text, "\nINLINE uint32_t state_flags(const uint64_t *restrict s, const int32_t *inputs, "
                 "bool progress) {\nuint32_t flags = 0;\n");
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
  text_add(text, "return flags;\n}\n");
}

static void table(Text *text, const char *name, const int *numbers, int count) {
  text_printf(text, "static const int %s[] = {", name);
  EACH (i, count) text_printf(text, "%s%d", i ? ", " : "", numbers[i]);
  text_add(text, "};\n");
}

static void local_table(CEmitter *emitter) {
  const Layout *const layout = emitter->layout;
  const uint64_t *const bits = local_bits(layout);
  text_printf(&emitter->text, "enum { LOCAL_CACHES = %s };\nstatic const uint64_t local_bits[] = {",
              bits ? "CACHES" : "0");
  EACH (word, layout->cache_words)
    text_printf(&emitter->text, "%s0x%" PRIx64 "u", word ? ", " : "", bits ? bits[word] : 0);
  text_add(&emitter->text, "};\n");
}

static void sizes(CEmitter *emitter) {
  const Layout *const layout = emitter->layout;
  const Model *const model = layout->model;
  text_printf(&emitter->text,
              "\nenum { CACHES = %d, CACHE_WORDS = %d, WORDS = %d, PACKED_WORDS = %d };\nenum { "
              "MAX_SUCCESSORS = %d, COUNTERS = %d };\n",
              model->caches->size, layout->cache_words, layout->words, layout->packed_words,
              most_successors(model), model->cell_count);
  table(&emitter->text, "used_bits", layout->used_bits, layout->words);
  table(&emitter->text, "packed_start", layout->packed_start, layout->words);
  local_table(emitter);
  emit_c_swap_tables(emitter);
}

const char *emit_c(const Layout *layout) {
  const Model *const model = layout->model;
  CEmitter emitter = {.layout = layout,
                      .symmetries = find_symmetries(layout),
                      .fixed = NEW_ARRAY(int, model->bound_count)};
  EACH (i, model->bound_count) emitter.fixed[i] = -1;
  Text *const text = &emitter.text;
  text_add(text, strstr(bundled_file("gen/native/explorer.h")->bytes, "#include"));
  sizes(&emitter);
  text_printf(text, "\n%s", bundled_file("gen/native/runtime/explorer_frame.h")->bytes);
  emit_c_swaps(&emitter);
  const char *const frame = text_string(text);
  *text = (Text){0};
  text_add(text, "\nstatic void write_initial(uint64_t *t, const int32_t *inputs) {\n");
  emitter.in_step = true;
  emit_c_temporaries(&emitter, model->initial);
  emit_c_stmt(&emitter, model->initial);
  emitter.in_step = false;
  text_add(text, "}\n");
  EACH (kind, 4) steps(&emitter, kind / 2, kind % 2);
  state_flags(&emitter);
  return format("%s%s%s", frame, shared_functions(&emitter), text_string(text));
}
