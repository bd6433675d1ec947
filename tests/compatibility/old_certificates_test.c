/* The first release's certificates prove what they still can, and no more. */
#include "tests/support/released.h"
#include "verify/proof/certificate.h"

#include <string.h>

static const char *certificate(const char *name) {
  return recorded(FIRST_RELEASE, format("certificates/%s.cert", name));
}

static size_t offset_of(Text bytes, size_t from, const char *part) {
  const char *const at = memmem(bytes.bytes + from, bytes.length - from, part, strlen(part));
  ck_assert_msg(at, "the certificate has no %s", part);
  return (size_t)(at - bytes.bytes);
}

/* Where a set's description starts, counting from 0. */
static size_t set_offset(Text bytes, int set) {
  size_t offset = 0;
  EACH (i, set + 1) offset = offset_of(bytes, offset + 1, "{\"states\":");
  return offset;
}

static Text spliced(Text bytes, size_t start, size_t length, const char *insert) {
  Text text = {0};
  text_add_bytes(&text, bytes.bytes, start);
  text_add(&text, insert);
  text_add_bytes(&text, bytes.bytes + start + length, bytes.length - start - length);
  return text;
}

static Text changed(Text bytes, const char *old, const char *new) {
  return spliced(bytes, offset_of(bytes, 0, old), strlen(old), new);
}

static const char *saved(Text bytes) {
  write_bytes(scratch_path("changed.cert"), bytes);
  return scratch_path("changed.cert");
}

static const struct {
  const char *name, *holds, *incomplete;
  int valid_sets;
} parts[] = {
    {"control", "deadlock", NULL, 1},           {"one-address", "data-value", NULL, 2},
    {"over-incoherent", "livelock", NULL, 1},   {"coherence", "swmr", "data-value", 2},
    {"one-frame", "deadlock", "data-value", 2}, {"ordering", "livelock", "ordering", 1},
};

static void assert_parts(ProcessResult run, int row) {
  const char *const incomplete = parts[row].incomplete;
  ASSERT_STATUS(run, incomplete ? EXIT_INCOMPLETE : EXIT_HOLDS);
  const json_t *const report = output_json(run);
  ck_assert_str_eq(json_text(report, "verdict"), incomplete ? "incomplete" : "confirmed");
  ck_assert_str_eq(property_verdict(report, parts[row].holds), "holds");
  ck_assert_str_eq(property_verdict(report, "protocol"), "holds");
  ck_assert_int_eq(json_count(report, "searches"), parts[row].valid_sets);
  if (!incomplete) return;
  ck_assert_str_eq(property_verdict(report, incomplete), "incomplete");
  ASSERT_CONTAINS(json_text(report_property(report, incomplete), "reason"), "was corrected");
  ASSERT_CONTAINS(json_string_value(json_item(report, "unchecked", 0)), incomplete);
}

START_TEST(every_valid_part_is_used) {
  const char *const path = certificate(parts[_i].name);
  assert_parts(PROTOCHECK("certify", path, "--json"), _i);
  assert_parts(PROTOCHECK("certify", path, "--json", "--as-saved"), _i);
  assert_parts(EDITED("certify", path, "--json"), _i);
}

START_TEST(damage_to_a_valid_part_is_refuted) {
  EACH (set, parts[_i].valid_sets) {
    const Text bytes = file_bytes(certificate(parts[_i].name));
    const bool last = set + 1 == parts[_i].valid_sets && !equal(parts[_i].name, "ordering");
    bytes.bytes[(last ? bytes.length : set_offset(bytes, set + 1)) - DISTANCE_BYTES] ^= 0x40;
    ASSERT_STATUS(PROTOCHECK("certify", saved(bytes)), EXIT_VIOLATED);
    ASSERT_STATUS(EDITED("certify", saved(bytes)), EXIT_VIOLATED);
  }
}

START_TEST(a_void_part_must_still_be_whole) {
  const Text bytes = file_bytes(certificate("ordering"));
  const size_t ends[] = {set_offset(bytes, 1), set_offset(bytes, 2), bytes.length - 1};
  EACH (i, COUNT_OF(ends)) {
    const ProcessResult run =
        PROTOCHECK("certify", saved(spliced(bytes, ends[i], bytes.length - ends[i], "")));
    ASSERT_STATUS(run, EXIT_BAD_INPUT);
    ASSERT_CONTAINS(run.errors, "it is truncated");
  }
  ASSERT_STATUS(PROTOCHECK("certify", saved(spliced(bytes, bytes.length, 0, "more\n"))),
                EXIT_BAD_INPUT);
}

static ProcessResult run_advice(const char *path) {
  const char *const command =
      json_text(output_json(PROTOCHECK("certify", path, "--json")), "command");
  ASSERT_CONTAINS(PROTOCHECK("certify", path, "--quiet").output, command);
  Strings words = split(command, ' ');
  PUSH(words, NULL);
  return run_protocheck(words.items + 1);
}

START_TEST(the_command_does_the_rest_again) {
  ASSERT_STATUS(run_advice(scratch_copy(certificate("one-frame"))), EXIT_VIOLATED);
  const char *const path = scratch_copy(certificate("coherence"));
  ASSERT_STATUS(run_advice(path), EXIT_HOLDS);
  const char *const fresh = format("%s.new", path);
  const json_t *const report = output_json(PROTOCHECK("certify", fresh, "--json"));
  ck_assert_str_eq(property_verdict(report, "data-value"), "holds");
  ck_assert(json_flag(json_field(report, "parameters"), "atomic"));

  /* A new file gains nothing by passing for an old one, nor an old one for a new. */
  const Text bytes = changed(file_bytes(fresh), "certificate 2", "certificate 1");
  const size_t start = offset_of(bytes, 0, "\"revisions\"");
  const size_t length = offset_of(bytes, start, "\"sources\"") - start;
  ASSERT_STATUS(PROTOCHECK("certify", saved(spliced(bytes, start, length, ""))), EXIT_VIOLATED);
  const Text old = changed(file_bytes(certificate("one-frame")), "certificate 1", "certificate 2");
  const char *const revised = format("%s\"sources\"", substring(bytes.bytes + start, length));
  ASSERT_STATUS(PROTOCHECK("certify", saved(changed(old, "\"sources\"", revised))), EXIT_VIOLATED);
}

START_TEST(a_corrected_lowering_voids_the_sets_that_it_changes) {
  const char *const path = scratch_copy(certificate("returning"));
  const ProcessResult run = PROTOCHECK("certify", path, "--json");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  static const char *const names[] = {"deadlock", "livelock", "protocol"};
  EACH (i, COUNT_OF(names)) {
    ck_assert_str_eq(property_verdict(output_json(run), names[i]), "incomplete");
    ASSERT_CONTAINS(json_text(report_property(output_json(run), names[i]), "reason"),
                    "corrected for return inside AWAIT");
  }
  ck_assert_ptr_null(strstr(PROTOCHECK("certify", path).output, "Proved"));
  ASSERT_STATUS(run_advice(path), EXIT_HOLDS);
  const Text fresh = file_bytes(format("%s.new", path));
  fresh.bytes[fresh.length - DISTANCE_BYTES] ^= 0x40;
  ASSERT_STATUS(PROTOCHECK("certify", saved(fresh)), EXIT_VIOLATED);
}

/* The first release counted four such choices as none, and so confirmed any file. */
START_TEST(a_protocol_that_is_now_refused_is_not_confirmed) {
  const ProcessResult run = PROTOCHECK("certify", certificate("many-choices"));
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "proves nothing");
  ASSERT_CONTAINS(run.errors, "limit");
}

START_TEST(a_command_keeps_a_name_as_text) {
  const char *const path = scratch_path("it's $old");
  write_bytes(path, file_bytes(certificate("one-frame")));
  ASSERT_CONTAINS(PROTOCHECK("certify", path).output, "/it'\\''s $old.new'");
}

START_TEST(after_an_edit_the_report_says_which_text_is_proved) {
  const ProcessResult fits = EDITED("certify", certificate("one-address"), "--json");
  ck_assert(!json_flag(output_json(fits), "saved_copy"));
  ck_assert_str_eq(json_text(output_json(fits), "protocol"), "tc");
  ASSERT_CONTAINS(fits.output, "about the present tc");
  EACH (i, 2) {
    const char *const path = certificate(i ? "control" : "over-incoherent");
    const json_t *const report = output_json(EDITED("certify", path, "--json"));
    ck_assert(json_flag(report, "saved_copy"));
    ASSERT_CONTAINS(json_text(report, "protocol"), "(the certificate's copy)");
    ASSERT_CONTAINS(EDITED("certify", path, "--quiet").output, "says nothing of the present");
  }
  ASSERT_STATUS(EDITED("certify", certificate("control"), "--protocol=gpu-coherent"),
                EXIT_VIOLATED);
}

START_TEST(a_users_own_edit_makes_it_another_protocol) {
  const char *const path =
      saved(changed(file_bytes(certificate("over-incoherent")), "A user's file", "Another file"));
  ASSERT_CONTAINS(PROTOCHECK("certify", path).output, "refuted: it was made for another protocol");
  ASSERT_STATUS(EDITED("certify", path), EXIT_VIOLATED);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, every_valid_part_is_used, 0, COUNT_OF(parts));
  tcase_add_loop_test(tests, damage_to_a_valid_part_is_refuted, 0, COUNT_OF(parts));
  tcase_add_test(tests, a_void_part_must_still_be_whole);
  tcase_add_test(tests, the_command_does_the_rest_again);
  tcase_add_test(tests, a_corrected_lowering_voids_the_sets_that_it_changes);
  tcase_add_test(tests, a_protocol_that_is_now_refused_is_not_confirmed);
  tcase_add_test(tests, a_command_keeps_a_name_as_text);
  tcase_add_test(tests, after_an_edit_the_report_says_which_text_is_proved);
  tcase_add_test(tests, a_users_own_edit_makes_it_another_protocol);
}
