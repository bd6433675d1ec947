/* Traces as pages and pictures. tests/browser/ looks at them in a browser. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <string.h>

static int occurrences(const char *text, const char *part) {
  int count = 0;
  for (; (text = strstr(text, part)); text++) count++;
  return count;
}

/* Saves a trace of a protocol at its smallest size. */
static const char *trace_of(const char *protocol, const char *name) {
  const char *const path = scratch_path(name);
  ASSERT_STATUS(PROTOCHECK(protocol, "--caches", "1", "--addrs", "1", "--trace", path),
                EXIT_VIOLATED);
  return file_text(path);
}

static const char *const racing = "tests/protocols/stalled-reply.c";

START_TEST(the_chart_tells_stalled_messages_from_others) {
  const char *const svg = trace_of(racing, "chart.svg");
  ck_assert_int_eq(occurrences(svg, "class='lifeline'"), 3);
  ck_assert_int_eq(occurrences(svg, "class='row"), 4);
  ck_assert_int_eq(occurrences(svg, "<title>Get A, from l1[0] to home</title>"), 1);
  /* Second waits for First and is then taken; Spare is never taken. */
  ck_assert_int_eq(occurrences(svg, "class='alarm stall'"), 2);
  ASSERT_CONTAINS(svg, "messages left: 1 stalled<");
  ASSERT_CONTAINS(svg, "Violation of deadlock");
  ASSERT_CONTAINS(svg, "l1[0] stalls Spare A from home, in cell (V, Spare) at stalled-reply.c:19.");
  ASSERT_CONTAINS(svg, ">never taken<");
  ck_assert_int_eq(occurrences(svg, ">still in flight<"), 0);
}
END_TEST

START_TEST(the_page_has_each_step_and_needs_no_other_file) {
  const char *const html = trace_of(racing, "page.html");
  ck_assert_int_eq(occurrences(html, "<section class='panel'"), 5);
  ASSERT_CONTAINS(html,
                  "hidden>awaits First</span><span data-since='3' hidden>awaits Second</span>");
  ASSERT_CONTAINS(html, "data-sent='2' data-taken='3' data-stalls=''");
  ASSERT_CONTAINS(html, "data-sent='2' data-taken='4' data-stalls='2 3'");
  ASSERT_CONTAINS(html, "  send(sender, Spare);</span>");
  ck_assert_int_eq(occurrences(html, "://") + occurrences(html, "src="), 0);
}
END_TEST

START_TEST(a_path_stays_text) {
  const char *const path =
      scratch_file("<script>\"'*/{1}\xEF\xBF\xBF\x01\xFF<b>.c", file_text(racing));
  EACH (form, 2) {
    const char *const text = trace_of(path, form ? "t.html" : "t.svg");
    ASSERT_CONTAINS(text, "&lt;script&gt;&quot;&#39;*/{1}???&lt;b&gt;.c");
    ck_assert_int_eq(occurrences(text, "<script"), form);
    ck_assert_int_eq(occurrences(text, "<b>.c"), 0);
  }
}
END_TEST

START_TEST(a_failure_in_the_initial_state_has_a_chart) {
  const char *const path =
      scratch_file("p.c", format("%sINVARIANT(never) { return false; }\n", file_text(racing)));
  ASSERT_CONTAINS(trace_of(path, "t.svg"), "the invariant never is false");
  ASSERT_CONTAINS(trace_of(path, "t.html"), "the invariant never is false");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, the_chart_tells_stalled_messages_from_others);
  tcase_add_test(tests, the_page_has_each_step_and_needs_no_other_file);
  tcase_add_test(tests, a_path_stays_text);
  tcase_add_test(tests, a_failure_in_the_initial_state_has_a_chart);
}
