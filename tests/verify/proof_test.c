/* `prove` writes what `certify` confirms, and `certify` refuses every kind of wrong proof. */
#include "base/files.h"
#include "tests/support/harness.h"
#include "verify/proof/certificate.h"

#include <string.h>
#include <unistd.h>

#define SMALL "--addrs=1", "--property=deadlock"
#define PROVE(...) (prove((const char *const[]){"prove", __VA_ARGS__, NULL}))

/* A certificate, as far as its first set. */
typedef struct {
  const char *path, *bytes;
  size_t size, records; /* The latter is an offset. */
  size_t count, record_bytes;
} Sample;

static Sample prove(const char *const *arguments) {
  Sample sample = {.path = scratch_path("proof.cert")};
  Strings words = {0};
  while (*arguments) PUSH(words, *arguments++);
  PUSH(words, format("--certificate=%s", sample.path));
  PUSH(words, NULL);
  ASSERT_STATUS(run_protocheck(words.items), EXIT_HOLDS);
  const char *error = NULL;
  sample.bytes = read_file(sample.path, 1 << 28, &sample.size, &error);
  ck_assert_ptr_nonnull(sample.bytes);
  const char *const line = strchr(strchr(sample.bytes, '\n') + 1, '\n') + 1;
  sample.records = (size_t)(strchr(line, '\n') + 1 - sample.bytes);
  json_t *const set = json_loads(substring(line, strcspn(line, "\n")), 0, NULL);
  sample.count = (size_t)json_whole(set, "states");
  sample.record_bytes = (size_t)json_whole(set, "state_bytes") + DISTANCE_BYTES;
  json_decref(set);
  return sample;
}

static Sample spliced(Sample sample, size_t start, size_t length, const char *bytes, size_t size) {
  Text text = {0};
  text_add_bytes(&text, sample.bytes, start);
  text_add_bytes(&text, bytes, size);
  text_add_bytes(&text, sample.bytes + start + length, sample.size - start - length);
  sample.bytes = text_string(&text);
  sample.size = text.length;
  return sample;
}

static Sample replaced(Sample sample, const char *old, const char *new) {
  const char *const at = memmem(sample.bytes, sample.size, old, strlen(old));
  ck_assert_msg(at, "the certificate has no %s", old);
  return spliced(sample, (size_t)(at - sample.bytes), strlen(old), new, strlen(new));
}

static Sample recounted(Sample sample, size_t count) {
  return replaced(sample, format("\"states\":%zu,", sample.count),
                  format("\"states\":%zu,", count));
}

static void assert_refused(Sample sample, ExitStatus status, const char *cause) {
  const char *error = NULL;
  ck_assert(write_file(sample.path, sample.bytes, sample.size, &error));
  const ProcessResult run = PROTOCHECK("certify", sample.path);
  ASSERT_STATUS(run, (int)status);
  ASSERT_CONTAINS(status == EXIT_VIOLATED ? run.output : run.errors, cause);
}

static const char *const provable[][4] = {
    {"lsc", "--cpus=2", "--waves=0", "--addrs=2"},
    {"tc", "--caches=3", "--addrs=1", "--lease=1"},
    {"lrcc", "--caches=1", "--addrs=2", "--atomic"},
    {"tc", "--caches=1", "--addrs=1", "--threads-per-cache=2"},
};

START_TEST(a_proof_is_confirmed) {
  const char *const *const words = provable[_i], *const path = scratch_path("proof.cert");
  const ProcessResult proved =
      PROTOCHECK("prove", words[0], words[1], words[2], words[3], "--certificate", path, "--json");
  ASSERT_STATUS(proved, EXIT_HOLDS);
  const json_int_t states = total_states(output_json(proved));
  ck_assert_int_gt(states, 100);
  const ProcessResult checked = PROTOCHECK("certify", path, "--json");
  ASSERT_STATUS(checked, EXIT_HOLDS);
  const json_t *const report = output_json(checked);
  ck_assert_str_eq(json_text(report, "verdict"), "confirmed");
  ck_assert_str_eq(property_verdict(report, "livelock"), "holds");
  ck_assert_int_eq(total_states(report), states);
}

START_TEST(the_report_says_what_is_proved_and_trusted) {
  const Sample sample = PROVE("tc", "--caches=1", "--addrs=1");
  const ProcessResult run = PROTOCHECK("certify", sample.path);
  ASSERT_CONTAINS(run.output, "violates protocol, data-value, exact-leases.");
  ASSERT_CONTAINS(run.output, "Not proved: swmr, since it needs two caches");
  ASSERT_CONTAINS(run.output, "the parser, and the lowering");
  ASSERT_CONTAINS(run.output, "tc at 1 cache");
  ASSERT_CONTAINS(run.output, "Not checked:\n  - swmr, which was skipped\n  - any other size");
  const json_t *const report =
      output_json(PROTOCHECK("prove", "tc", SMALL, "--certificate", sample.path, "--json"));
  ASSERT_CONTAINS(json_string_value(json_item(report, "unchecked", 1)),
                  "swmr, data-value, exact-leases, which tc claims");
}

START_TEST(the_file_does_not_depend_on_the_threads) {
  const Sample one = PROVE("tc", SMALL, "--jobs=1"), three = PROVE("tc", SMALL, "--jobs=3");
  ck_assert_uint_eq(one.size, three.size);
  ck_assert_mem_eq(one.bytes, three.bytes, one.size);
}

START_TEST(symmetry_can_be_left_out) {
  const size_t reduced = PROVE("tc", SMALL).count;
  const Sample plain = PROVE("tc", SMALL, "--no-symmetry");
  ck_assert(plain.count > reduced && plain.count < 2 * reduced);
  const ProcessResult run = PROTOCHECK("certify", plain.path);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_ptr_null(strstr(run.output, "symmetric"));
  assert_refused(replaced(plain, "\"permutes_caches\":false", "\"permutes_caches\":true"),
                 EXIT_VIOLATED, "repeats state");
}

START_TEST(no_state_can_be_removed_and_no_distance_changed) {
  const Sample sample = PROVE("tc", SMALL, "--caches=1", "--lease=1");
  ck_assert_uint_gt(sample.count, 10);
  for (size_t state = 0; state < sample.count; state++) {
    const size_t start = sample.records + state * sample.record_bytes;
    assert_refused(recounted(spliced(sample, start, sample.record_bytes, "", 0), sample.count - 1),
                   EXIT_VIOLATED, "is missing");
    const size_t distance = start + sample.record_bytes - DISTANCE_BYTES;
    for (int change = -1; change <= 1; change += 2)
      assert_refused(
          spliced(sample, distance, 1, &(char){(char)(sample.bytes[distance] + change)}, 1),
          EXIT_VIOLATED, "has the distance");
  }
}

START_TEST(records_must_be_distinct_states) {
  const Sample sample = PROVE("tc", SMALL);
  const char *const first = sample.bytes + sample.records;
  assert_refused(
      recounted(spliced(sample, sample.size, 0, first, sample.record_bytes), sample.count + 1),
      EXIT_VIOLATED, "repeats state 1");
  char *const ones = memset(NEW_ARRAY(char, sample.record_bytes), -1, sample.record_bytes);
  assert_refused(spliced(sample, sample.records, sample.record_bytes, ones, sample.record_bytes),
                 EXIT_VIOLATED, "outside its variable's range");
  assert_refused(recounted(spliced(sample, sample.records, sample.size - sample.records, "", 0), 0),
                 EXIT_VIOLATED, "the initial state is missing");
  assert_refused(spliced(sample, sample.size, 0, "more", 4), EXIT_VIOLATED, "goes on after");
}

static const struct {
  const char *old, *new;
  ExitStatus status;
  const char *cause;
} edits[] = {
    {"certificate 2", "certificate 4", EXIT_BAD_INPUT, "upgrade it"},
    {"certificate 2", "certificate 3", EXIT_VIOLATED, "it has a fixed number of caches"},
    {"\"caches\":2", "\"caches\":\"any\"", EXIT_VIOLATED, "does not fit"},
    {"certificate 2", "certificate x", EXIT_BAD_INPUT, "no format number"},
    {"certificate 2", "certificate 2\r", EXIT_BAD_INPUT, "line ends"},
    {"protocheck cert", "\xef\xbb\xbfprotocheck cert", EXIT_BAD_INPUT, "saved as text"},
    {"certificate 2", "certificate 1", EXIT_BAD_INPUT, "format 1 has no \"revisions\""},
    {"\"revisions\"", "\"editions\"", EXIT_BAD_INPUT, "needs \"revisions\""},
    {"\"ordering\":2", "\"ordering\":1", EXIT_BAD_INPUT, "a number from 2 up"},
    {"\"ordering\":2", "\"ordering\":99", EXIT_BAD_INPUT, "upgrade it"},
    {"protocheck cert", "something", EXIT_BAD_INPUT, "does not start as one"},
    {"{\"protocol\"", "[\"protocol\"", EXIT_BAD_INPUT, "not JSON"},
    {"\"sources\"", "\"sauces\"", EXIT_BAD_INPUT, "needs \"protocol\" and \"sources\""},
    {"\"properties\"", "\"claims\"", EXIT_BAD_INPUT, "needs \"properties\""},
    {"\"states\":", "\"states\":-", EXIT_BAD_INPUT, "within its limits"},
    {"\"protocol\":\"tc\"", "\"protocol\":\"msi\"", EXIT_VIOLATED, "another protocol"},
    {"\"livelock\"", "\"fairness\"", EXIT_VIOLATED, "no property 'fairness'"},
    {"\"lease\":2", "\"lease\":9", EXIT_VIOLATED, "does not fit"},
    {"\"caches\":2", "\"caches\":3", EXIT_VIOLATED, "not one of this protocol at this size"},
    {"\"state_bytes\":", "\"state_bytes\":1", EXIT_VIOLATED, "do not fill"},
    {"\"when\":\"", "\"when\":\"1", EXIT_VIOLATED, "\"forgotten\" does not fit"},
    {"\"keys\":[", "\"keys\":[99,", EXIT_VIOLATED, "\"forgotten\" does not fit"},
    {"\"permutes_addresses\":false", "\"permutes_addresses\":true", EXIT_VIOLATED,
     "symmetry that the protocol does not have"},
};

START_TEST(an_edited_description_is_refused) {
  const Sample sample = PROVE("tc", "--addrs=1");
  EACH (i, COUNT_OF(edits))
    assert_refused(replaced(sample, edits[i].old, edits[i].new), edits[i].status, edits[i].cause);
}

START_TEST(a_whole_number_may_have_a_point) {
  const Sample sample = replaced(PROVE("tc", SMALL), "\"caches\":2,", "\"caches\":2.0,");
  const char *error = NULL;
  ck_assert(write_file(sample.path, sample.bytes, sample.size, &error));
  ASSERT_STATUS(PROTOCHECK("certify", sample.path), EXIT_HOLDS);
  assert_refused(replaced(sample, ":2.0,", ":2.5,"), EXIT_VIOLATED, "does not fit");
}

START_TEST(a_claim_needs_its_set) {
  assert_refused(replaced(PROVE("tc", SMALL), "\"livelock\"]", "\"livelock\",\"swmr\"]"),
                 EXIT_BAD_INPUT, "ends before the description of a set");
}

START_TEST(a_truncated_file_says_so) {
  Sample sample = PROVE("tc", SMALL);
  const size_t ends[] = {0, 10, 23, 25, 500, sample.records - 1, sample.records, sample.size - 1};
  EACH (i, COUNT_OF(ends)) {
    sample.size = ends[i];
    assert_refused(sample, EXIT_BAD_INPUT, "it is truncated");
  }
  assert_refused(sample, EXIT_BAD_INPUT, format("after %s of", grouped(sample.count - 1)));
}

/* Each variant has the variables of this protocol, so only the obligations can refute it. */
static const char hooked[] =
    "#include \"tc.c\"\n"
    "PER_LINE(l1, note, bool shy, unread;);\n"
    "static bool hesitates(void) { return false; }\n"
    "static bool is_sane(void) { return true; }\n"
    "static void asks(void) {}\n"
    "static bool answers(void) { return true; }\n"
    "INVARIANT(sane) { return EVERY(l2, is_sane()); }\n"
    "CONTROLLER(l1) {\n"
    "  REPLACE(I, Load) { note.shy = choose(0, 1) == 1; read_miss(); if (note.shy) invalidate(); "
    "}\n"
    "  REPLACE(I, Store) { if (hesitates()) stall(); asks(); send(l2, Write); await_ack(); }\n"
    "}\n"
    "CONTROLLER(l2) { REPLACE(Exp, Write) { if (!answers()) stall(); write_and_ack(); } }\n";

static const struct {
  const char *text, *cause;
} variants[] = {
    {"static bool REPLACED(is_sane)(void) { return state != S; }", "violates sane"},
    {"static void REPLACED(asks)(void) { assert(false); }", "violates protocol"},
    {"static void REPLACED(asks)(void) { send(l2, Write); }", "meets a bound"},
    {"static void REPLACED(asks)(void) { next(V); }", "a state that is missing"},
    {"static bool REPLACED(answers)(void) { return false; }", "no step that is not voluntary"},
    {"static bool REPLACED(hesitates)(void) { return note.shy; }", "a field that it forgets"},
    {"static bool REPLACED(hesitates)(void) { return note.unread; }", "leaves out the variable"},
};

START_TEST(another_protocol_is_refuted) {
  const Sample sample = PROVE(scratch_file("hooked.c", hooked), "--addrs=1", "--property=sane");
  ASSERT_STATUS(PROTOCHECK("certify", sample.path), EXIT_HOLDS);
  EACH (i, COUNT_OF(variants)) {
    const char *const other = scratch_file("other.c", format("%s%s", hooked, variants[i].text));
    const ProcessResult run = PROTOCHECK("certify", sample.path, "--protocol", other);
    ASSERT_STATUS(run, EXIT_VIOLATED);
    ASSERT_CONTAINS(run.output, variants[i].cause);
  }
}

START_TEST(a_certificate_carries_its_protocol) {
  const char *const path = scratch_file("mine.c", "#include \"tc.c\"\n");
  const Sample sample = PROVE(path, SMALL);
  scratch_file("mine.c", "#include \"tc.c\"\n// Changed.\n");
  ASSERT_STATUS(PROTOCHECK("certify", sample.path), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("certify", sample.path, "--as-saved"), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("certify", sample.path, "--protocol", path), EXIT_HOLDS);
  scratch_file("mine.c", "No protocol at all.");
  ASSERT_CONTAINS(PROTOCHECK("certify", sample.path).output, "another protocol");
  ck_assert_int_eq(unlink(path), 0);
  const ProcessResult run = PROTOCHECK("certify", sample.path);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "the certificate's copy");
}

START_TEST(a_protocol_saved_in_latin_1_is_its_own) {
  const Sample sample = PROVE(scratch_file("mine.c", "// a\xa0z \xe9\n#include \"tc.c\"\n"), SMALL);
  ASSERT_STATUS(PROTOCHECK("certify", sample.path), EXIT_HOLDS);
}

START_TEST(format_1_is_still_read) {
  ASSERT_STATUS(PROTOCHECK("certify", "--as-saved", "tests/saved/certificate-1.cert"), EXIT_HOLDS);
}

START_TEST(no_proof_leaves_the_old_file) {
  const char *const path = scratch_file("proof.cert", "old"), *error = NULL;
  const ProcessResult run = PROTOCHECK("prove", "tc-blank-writev", SMALL, "--certificate", path);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "Counterexample to protocol");
  ASSERT_STATUS(PROTOCHECK("prove", "lsc", "--cpus=3", "--time-limit=0.01", "--certificate", path),
                EXIT_INCOMPLETE);
  size_t size = 0;
  ck_assert_str_eq(read_file(path, 100, &size, &error), "old");
}

START_TEST(channels_grow_to_fit) {
  const char *const twice =
      scratch_file("twice.c", "#include \"tc.c\"\nMESSAGES(Hint);\n"
                              "CONTROLLER(l1) { REPLACE(I, Load) { send(l2, Hint); send(l2, Hint); "
                              "AWAIT(Hint); AWAIT(Hint); read_miss(); } }\n"
                              "CONTROLLER(l2) { ON(ANY, Hint) { send(sender, Hint); } }\n");
  const Sample sample = PROVE(twice, SMALL, "--caches=1");
  ASSERT_CONTAINS(sample.bytes, "\"capacity\":2");
  ASSERT_STATUS(PROTOCHECK("certify", sample.path), EXIT_HOLDS);
}

START_TEST(misuse_is_refused) {
  const char *const path = scratch_path("proof.cert");
  ASSERT_STATUS(PROTOCHECK("prove", "tc"), EXIT_BAD_INPUT);
  ASSERT_STATUS(PROTOCHECK("prove", "tc", "--certificate", "tests"), EXIT_BAD_INPUT);
  ASSERT_STATUS(PROTOCHECK("prove", "tc", "--certificate", scratch_path("no/x")), EXIT_BAD_INPUT);
  ASSERT_CONTAINS(PROTOCHECK("prove", "tc", "--caches=8", "--certificate", path).errors,
                  "permutations");
  ASSERT_STATUS(PROTOCHECK("certify", path), EXIT_BAD_INPUT);
  ASSERT_STATUS(PROTOCHECK("certify", "tests"), EXIT_BAD_INPUT);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_proof_is_confirmed, 0, COUNT_OF(provable));
  tcase_add_test(tests, the_report_says_what_is_proved_and_trusted);
  tcase_add_test(tests, the_file_does_not_depend_on_the_threads);
  tcase_add_test(tests, symmetry_can_be_left_out);
  tcase_add_test(tests, no_state_can_be_removed_and_no_distance_changed);
  tcase_add_test(tests, records_must_be_distinct_states);
  tcase_add_test(tests, an_edited_description_is_refused);
  tcase_add_test(tests, a_whole_number_may_have_a_point);
  tcase_add_test(tests, a_claim_needs_its_set);
  tcase_add_test(tests, a_truncated_file_says_so);
  tcase_add_test(tests, another_protocol_is_refuted);
  tcase_add_test(tests, a_certificate_carries_its_protocol);
  tcase_add_test(tests, a_protocol_saved_in_latin_1_is_its_own);
  tcase_add_test(tests, format_1_is_still_read);
  tcase_add_test(tests, no_proof_leaves_the_old_file);
  tcase_add_test(tests, channels_grow_to_fit);
  tcase_add_test(tests, misuse_is_refused);
}
