/* Where threads run: column headings and scope trees. */
#include "litmus/read/reader.h"

static const char wave_names[] = "wave wavefront warp subgroup sub_group sg";
static const char lane_names[] = "wi thread lane work_item";
static const char cta_names[] = "cta wg workgroup work_group block group";
static const char gpu_names[] = "gpu agent dev device component cluster";
static const char system_names[] = "system sys platform all_svm_devices all_devices";

SyncScope named_scope(const char *word) {
  if (word_among(word, system_names)) return SCOPE_SYSTEM;
  if (word_among(word, gpu_names)) return SCOPE_GPU;
  if (word_among(word, cta_names)) return SCOPE_CTA;
  if (word_among(word, wave_names)) return SCOPE_WAVE;
  return word_among(word, lane_names) ? SCOPE_THREAD : SCOPE_NONE;
}

/* Until number_groups, a group has any label; a negative one is a thread's own. */
static int own_group(int thread) { return -1 - thread; }

void read_thread_heading(Reader *reader) {
  LitmusTest *const test = reader->test;
  const Place place = reader->at.token.place;
  reader->thread = scan_thread(reader);
  if (reader->thread != test->thread_count)
    reader_fail(reader, place, "threads are numbered from P0, in order", "expected P%d here",
                test->thread_count);
  LitmusThread *const thread = &test->threads[test->thread_count++];
  thread->wave = thread->cta = own_group(reader->thread);
  if (!scan_accept(reader, "@")) return;
  do {
    const Lexeme level = scan_word(reader, "a level, such as cta");
    const Datum number = scan_number(reader);
    if (number < 0 || number > INT32_MAX)
      reader_fail(reader, level.place, NULL, "this group's number is out of range");
    if (word_among(level.text, cta_names))
      thread->cta = (int)number;
    else if (word_among(level.text, "gpu dev device"))
      thread->gpu = (int)number;
    else
      reader_unknown(reader, level, "level", "cta gpu wg dev");
  } while (scan_accept(reader, ","));
}

typedef struct {
  int wave, cta, gpu; /* The labels of the enclosing nodes, or 0. */
} Enclosing;

typedef struct {
  int nodes;
  bool has_gpus;
  uint32_t placed;
} Tree;

static void tree_leaf(Reader *reader, Tree *tree, Enclosing within) {
  const Place place = reader->at.token.place;
  const int index = scan_thread(reader);
  if (index >= reader->test->thread_count)
    reader_fail(reader, place, NULL, "unknown thread P%d", index);
  if (tree->placed >> index & 1)
    reader_fail(reader, place, NULL, "P%d is in the scope tree twice", index);
  tree->placed |= 1u << index;
  LitmusThread *const thread = &reader->test->threads[index];
  thread->in_wave = within.wave != 0;
  thread->wave = within.wave ? within.wave : own_group(index);
  thread->cta = within.cta ? within.cta : thread->wave;
  thread->gpu = within.gpu;
}

static void tree_node(Reader *reader, Tree *tree, Enclosing within) {
  if (!scan_accept(reader, "(")) {
    tree_leaf(reader, tree, within);
    return;
  }
  reader_descend(reader);
  if (!scan_is(reader, "(")) {
    const Lexeme level = scan_word(reader, "a level, such as cta");
    const int label = ++tree->nodes;
    if (word_among(level.text, wave_names))
      within.wave = label;
    else if (word_among(level.text, cta_names))
      within.cta = label;
    else if (word_among(level.text, gpu_names))
      within.gpu = label;
    else if (!named_scope(level.text))
      reader_unknown(reader, level, "scope", "system gpu agent cta wg wave wi");
    tree->has_gpus |= within.gpu != 0;
  }
  while (!scan_accept(reader, ")")) tree_node(reader, tree, within);
  reader_ascend(reader);
}

void read_scope_tree(Reader *reader) {
  Tree tree = {0};
  if (!scan_is(reader, "(")) reader_expected(reader, "a scope tree, such as (gpu (cta P0 P1))");
  while (scan_is(reader, "(")) tree_node(reader, &tree, (Enclosing){0});
  EACH (i, reader->test->thread_count) {
    LitmusThread *const thread = &reader->test->threads[i];
    if (tree.has_gpus && !thread->gpu)
      thread->gpu = thread->cta + (thread->cta > 0 ? tree.nodes : 0);
  }
}

void number_groups(LitmusTest *test) {
  /* From the last thread down, so that the labels still to be compared are untouched. */
  for (int i = test->thread_count - 1; i >= 0; i--) {
    LitmusThread *const thread = &test->threads[i];
    Enclosing first = {.wave = i, .cta = i, .gpu = i};
    for (int j = i - 1; j >= 0; j--) {
      const LitmusThread *const other = &test->threads[j];
      if (other->gpu != thread->gpu) continue;
      first.gpu = j;
      if (other->cta != thread->cta) continue;
      first.cta = j;
      if (other->wave == thread->wave) first.wave = j;
    }
    thread->wave = first.wave;
    thread->cta = first.cta;
    thread->gpu = first.gpu;
  }
}
