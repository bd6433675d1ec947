#include "gen/native/emit_c.h"

#include "base/bundled.h"
#include "base/stop.h"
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

static void begin_routine(CEmitter *emitter, const char *kind, const char *name) {
  text_printf(&emitter->text,
              "\n%s uint32_t run_%s(const uint64_t *restrict s, Output *output) {\n"
              "const int32_t *const inputs = output->inputs;\nuint32_t flags = 0;\n",
              kind, name);
}

static void end_routine(CEmitter *emitter) { text_add(&emitter->text, "return flags;\n}\n"); }

static void steps(CEmitter *emitter, bool local, bool voluntary) {
  const Model *const model = emitter->layout->model;
  begin_routine(
      emitter, local ? "RARE" : "INLINE",
      format("%s_%s", local ? "LOCAL" : "SHARED", voluntary ? "VOLUNTARY" : "INVOLUNTARY"));
  EACH (i, model->rules.count)
    if (local && rule_is_local(&model->rules.items[i]))
      emitter->fixed[model->rules.items[i].parameters[0]->id] = 0;
  emitter->local = local;
  contents(emitter, rule_tree(emitter->layout, local, voluntary));
  EACH (i, model->bound_count) emitter->fixed[i] = -1;
  end_routine(emitter);
}

static void flag_tests(CEmitter *emitter, const char *name, FlagTests tests) {
  begin_routine(emitter, "INLINE", name);
  EACH (i, tests.count) {
    text_add(&emitter->text, "if (");
    emit_c_expr(emitter, tests.items[i].condition);
    text_printf(&emitter->text, ") flags |= 0x%" PRIx32 ";\n", tests.items[i].flag);
  }
  end_routine(emitter);
}

static const char *routines(const Layout *layout) {
  const Model *const model = layout->model;
  CEmitter emitter = {.layout = layout, .fixed = NEW_ARRAY(int, model->bound_count)};
  EACH (i, model->bound_count) emitter.fixed[i] = -1;
  begin_routine(&emitter, "RARE", "INITIAL");
  step(&emitter, &(Rule){.name = "the initial state", .body = model->initial});
  end_routine(&emitter);
  EACH (kind, 4) steps(&emitter, kind / 2, kind % 2);
  flag_tests(&emitter, "STATE_FLAGS", state_tests(model));
  flag_tests(&emitter, "STUCK_FLAGS", stuck_tests(model));
  return format("%s%s", shared_functions(&emitter), text_string(&emitter.text));
}

static void number_table(Text *text, const char *name, const int *numbers, int count) {
  text_printf(text, "static const int %s[] = {", name);
  EACH (i, count) text_printf(text, "%d, ", numbers[i]);
  text_add(text, "};\n");
}

static void word_table(Text *text, const char *name, const uint64_t *words, int count) {
  text_printf(text, "static const uint64_t %s[] = {", name);
  EACH (i, count) text_printf(text, "0x%" PRIx64 "u, ", words[i]);
  text_add(text, "};\n");
}

static void sizes(Text *text, const Layout *layout) {
  const Model *const model = layout->model;
  const uint64_t *const local = local_bits(layout);
  text_printf(text,
              "\nenum { CACHES = %d, LOCAL_CACHES = %d, CACHE_WORDS = %d, WORDS = %d };\n"
              "enum { PACKED_WORDS = %d, LABEL_WORDS = %d, MAX_SUCCESSORS = %d, COUNTERS = %d };\n",
              model->caches->size, local ? model->caches->size : 0, layout->cache_words,
              layout->words, layout->packed_words, layout->label_words, most_successors(model),
              model->counter_count);
  number_table(text, "USED_BITS", layout->used_bits, layout->words);
  number_table(text, "PACKED_START", layout->packed_start, layout->words);
  word_table(text, "BLANK", layout->blank, layout->words);
  word_table(text, "LOCAL_BITS", local, local ? layout->cache_words : 0);
}

static const char *runtime(const char *name) {
  return bundled_file(format("gen/native/runtime/%s.h", name))->bytes;
}

const char *emit_c(const Layout *layout) {
  Text text = {0};
  text_add(&text, strstr(bundled_file("gen/native/explorer.h")->bytes, "#include"));
  sizes(&text, layout);
  text_printf(&text, "\n%s\n%s", runtime("lanes"), runtime("compiled_tier"));
  emit_c_swaps(&text, layout);
  text_printf(&text, "%s\n%s\n%s\n%s", routines(layout), runtime("successors"),
              runtime("least_forms"), runtime("compiled_entry"));
  return text_string(&text);
}
