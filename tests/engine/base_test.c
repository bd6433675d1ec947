#include "base/files.h"
#include "base/source.h"
#include "tests/support/harness.h"

#include <string.h>

#define BYTES(literal)                                                                             \
  { (literal), sizeof(literal) - 1 }
static const struct {
  const char *bytes;
  size_t size;
} saved_forms[] = {
    BYTES("a\n\xc3\xa9\n"),
    BYTES("a\r\n\xc3\xa9"),
    BYTES("a\r\xe9\r"),
    BYTES("\xef\xbb\xbf"
          "a\n\xc3\xa9\n"),
    BYTES("\xff\xfe"
          "a\0\r\0\n\0\xe9\0"),
    BYTES("\xfe\xff\0a\0\n\0\xe9"),
    BYTES("a\0\n\0\xe9\0"),
};

START_TEST(saved_forms_decode_alike) {
  const char *error = NULL;
  const Source *const source =
      source_decode("f", saved_forms[_i].bytes, saved_forms[_i].size, &error);
  ck_assert_str_eq(source->text, "a\n\xc3\xa9\n");
}

START_TEST(decoding_twice_changes_nothing) {
  static const char *const pieces[] = {"\xef\xbb\xbf", "\xa0", "\xc2", "\xe9",
                                       "\xc3",         "\r",   "\n",   "a"};
  enum { PIECES = COUNT_OF(pieces) };
  EACH (i, PIECES * PIECES * PIECES) {
    const char *const saved = format("%s%s%sz", pieces[i % PIECES], pieces[i / PIECES % PIECES],
                                     pieces[i / PIECES / PIECES]);
    size_t length = 0;
    const char *const once = decode_text(saved, strlen(saved), &length);
    ck_assert_str_eq(decode_text(once, length, &length), once);
  }
}

START_TEST(binary_and_endless_files_are_refused) {
  const char *error = NULL;
  ck_assert_ptr_null(source_decode("f", "ab\nc\0d", 6, &error));
  ASSERT_CONTAINS(error, "f:2: a NUL byte");
  ck_assert_ptr_null(source_read("/dev/zero", &error));
  ASSERT_CONTAINS(error, "larger than the limit");
}

START_TEST(errors_have_a_caret_and_a_remedy) {
  const char *error = NULL;
  const Source *const source = source_decode("f.c", "x\n\tnext(Q);", 11, &error);
  Diagnostics diagnostics = {0};
  EACH (repeat, 2) diagnose(&diagnostics, (Place){source, 3, 4, 2}, "mend it", "bad");
  ck_assert_str_eq(text_string(&diagnostics.text),
                   "f.c:2:2: error: bad\n    2 |  next(Q);\n      |  ^~~~\n      = mend it\n");
}

START_TEST(text_cannot_leave_a_comment) {
  ck_assert_str_eq(comment_safe("a*/b/*\n\\"), "a* /b/ *?|");
}

START_TEST(a_child_is_stopped_at_its_limit) {
  const ProcessResult run = run_process(
      (ProcessRequest){.arguments = (const char *[]){"sleep", "100", NULL}, .seconds = 0.05});
  ck_assert(run.started && run.stopped);
  ck_assert(!run_process((ProcessRequest){.arguments = (const char *[]){"no-such-program", NULL}})
                 .started);
}

START_TEST(a_failed_write_is_reported) {
  const char *error = NULL;
  ck_assert(!write_file("/dev/full", "x", 1, &error));
  ASSERT_CONTAINS(error, "No space");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, saved_forms_decode_alike, 0, COUNT_OF(saved_forms));
  tcase_add_test(tests, decoding_twice_changes_nothing);
  tcase_add_test(tests, binary_and_endless_files_are_refused);
  tcase_add_test(tests, errors_have_a_caret_and_a_remedy);
  tcase_add_test(tests, text_cannot_leave_a_comment);
  tcase_add_test(tests, a_child_is_stopped_at_its_limit);
  tcase_add_test(tests, a_failed_write_is_reported);
}
