/* Makes instructions, joins neighbours, and unrolls loops. */
#include "gen/native/bytecode/translator.h"

#include "base/stop.h"

/* Past these, unrolling costs more memory and time than it saves. */
enum { MOST_UNROLLED_VALUES = 16, MOST_UNROLLED_INSTRUCTIONS = 200000, MOST_SKIPPED_TESTS = 32 };
enum { MOST_BYPASS_WORDS = 32 };

/* 0 is left for the one OP_RETURN. */
static int next_number(Translator *translator) {
  if (++translator->instructions % 1024 == 0) stop_if_asked();
  return translator->instructions;
}

Code add_instruction(Translator *translator, Instruction instruction) {
  instruction.number = next_number(translator);
  return arena_copy(&instruction, sizeof instruction);
}

Calculation *add_calculation(Translator *translator, Calculation calculation) {
  calculation.head.number = next_number(translator);
  return arena_copy(&calculation, sizeof calculation);
}

uint32_t take_words(Translator *translator, int count) {
  const uint32_t first = translator->free_word;
  translator->free_word += (uint32_t)count;
  if (translator->free_word > translator->memory_words)
    translator->memory_words = translator->free_word;
  return first;
}

Operand take_register(Translator *translator) {
  return (Operand){.word = take_words(translator, 1), .mask = UINT32_MAX};
}

static bool is_test_of(Code code, uint32_t word) {
  return code->operation == OP_TEST && code->word == word;
}

/* Where a test that has passed leads, past the later ones that it decides. */
static Code past_decided_tests(const Instruction *passed) {
  Code at = passed->next;
  for (int i = 0; i < MOST_SKIPPED_TESTS && is_test_of(at, passed->word); i++) {
    const bool differs = (at->bits ^ passed->bits) & at->mask & passed->mask;
    if (!differs && at->mask & ~passed->mask) break;
    at = differs ? at->other : at->next;
  }
  return at;
}

/* A test of one bit can be put either way round. Any other stays as it is. */
static Instruction turned(Instruction test) {
  if (test.mask & (test.mask - 1)) return test;
  return (Instruction){.operation = OP_TEST,
                       .word = test.word,
                       .mask = test.mask,
                       .bits = test.bits ^ test.mask,
                       .next = test.other,
                       .other = test.next};
}

/* Takes in the next test, if the two fail to the same place. */
static bool join_tests(Instruction *test) {
  if (!is_test_of(test->next, test->word) || test->next->mask & test->mask) return false;
  const Instruction second = test->next->other == test->other ? *test->next : turned(*test->next);
  if (second.other != test->other) return false;
  test->mask |= second.mask;
  test->bits |= second.bits;
  test->next = second.next;
  return true;
}

Code test_field(Translator *translator, Operand field, uint32_t value, Code yes, Code no) {
  if (value > field.mask) return no;
  Instruction test = {.operation = OP_TEST,
                      .word = field.word,
                      .mask = (uint64_t)field.mask << field.shift,
                      .bits = (uint64_t)value << field.shift,
                      .next = yes,
                      .other = no};
  EACH (side, 2) {
    test.next = past_decided_tests(&test);
    test = turned(test);
  }
  if (test.next == test.other) return test.next;
  if (!join_tests(&test)) {
    test = turned(test);
    join_tests(&test);
  }
  return add_instruction(translator, test);
}

Code move_operand(Translator *translator, Operand target, Operand value, Code next) {
  if (!target.mask) return next;
  if (value.mask)
    return &add_calculation(translator, (Calculation){.head = {.operation = OP_MOVE, .next = next},
                                                      .target = target,
                                                      .left = value})
                ->head;
  Instruction set = {.operation = OP_SET,
                     .word = target.word,
                     .mask = (uint64_t)target.mask << target.shift,
                     .bits = (uint64_t)(value.offset & target.mask) << target.shift,
                     .next = next};
  if (next->operation == OP_SET && next->word == set.word) {
    set.bits = (set.bits & ~next->mask) | next->bits;
    set.mask |= next->mask;
    set.next = next->next;
  }
  return add_instruction(translator, set);
}

Code add_to_signature(Translator *translator, uint64_t site, Operand value, Code next) {
  const Operand sum = translator->signature;
  if (!sum.mask) return next;
  site = (site + 1) * UINT64_C(0x9e3779b97f4a7c15);
  const Instruction add = {
      .operation = OP_ADD_TIMES, .bits = (site ^ site >> 29) * site >> 32, .next = next};
  return &add_calculation(translator, (Calculation){add, sum, sum, value})->head;
}

/* For the values below `count`. */
static Code rolled_loop(Translator *translator, const Bound *bound, int count, LoopBody *body,
                        const void *context, Code next) {
  const Operand counter = translator->bounds[bound->id] = take_register(translator);
  Operand following = counter;
  following.offset = 1;
  Calculation *const again =
      add_calculation(translator, (Calculation){.head = {.operation = OP_LESS, .other = next},
                                                .left = counter,
                                                .right = constant_operand(count)});
  again->head.next =
      body(translator, context, move_operand(translator, counter, following, &again->head));
  translator->free_word = counter.word;
  return move_operand(translator, counter, constant_operand(0), again->head.next);
}

/* Most channels are empty. If a loop does nothing while all the bits that it tests are zero, a few
   tests of whole words can pass it by. */
static Code with_bypass(Translator *translator, Code loop, Code next) {
  Instruction words[MOST_BYPASS_WORDS];
  int count = 0, tests = 0;
  for (Code at = loop; at != next; tests++) {
    if (at->operation != OP_TEST && at->operation != OP_TEST_TABLE) return loop;
    int i = 0;
    while (i < count && words[i].word != at->word) i++;
    if (i == MOST_BYPASS_WORDS) return loop;
    if (i == count) words[count++] = (Instruction){.word = at->word, .other = loop};
    words[i].mask |= at->mask << at->shift;
    at = (at->operation == OP_TEST ? !at->bits : at->bits & 1) ? at->next : at->other;
  }
  if (!count || tests < 2 * count) return loop;
  EACH (i, count) {
    words[i].next = next;
    next = add_instruction(translator, words[i]);
  }
  return next;
}

Code translate_loop(Translator *translator, const Bound *bound, LoopBody *body, const void *context,
                    Code next) {
  const Operand outer = translator->bounds[bound->id];
  const Code after = next;
  int left = bound->domain->size;
  while (left == 1 ||
         (!translator->rolled && left > 1 && left <= MOST_UNROLLED_VALUES &&
          translator->instructions - translator->excused < MOST_UNROLLED_INSTRUCTIONS)) {
    next_number(translator); /* A round that comes to nothing has taken time too. */
    translator->bounds[bound->id] = constant_operand(--left);
    next = body(translator, context, next);
  }
  if (left) next = rolled_loop(translator, bound, left, body, context, next);
  translator->bounds[bound->id] = outer;
  return translator->bypasses ? with_bypass(translator, next, after) : next;
}
