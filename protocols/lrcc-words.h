// What LRCC needs besides Table 10.19 when a line has several words. With one word, none of the
// cells here can fire, and the functions do what the table says.
#pragma once

MESSAGES(PassedWords, Resend);
PER_MESSAGE(passed, cache writer;);

static void REPLACED(acquire_owned)(void) {
  perform(line.data);
  if (words > 1) flush_and_invalidate();
}

// Departure: a plain Write-back that meets O is dropped if it is a whole line, since it raced with
// the owner's release. Otherwise its words are passed to the owner, which acknowledges them.
static void REPLACED(answer_write_back)(void) {
  if (words == 1 || write.owned)
    send(sender, Ack);
  else
    send(directory.owner, PassedWords, .data = msg.data, .clean = msg.clean, .writer = sender);
}

CONTROLLER(l1) {
  // Departure: an owner takes passed words at once. If it does not have the line, or not yet, the
  // writer tries again.
  ON(ALWAYS(O), PassedWords) {
    line.data = merge(msg.data, line.data, msg.clean);
    send(passed.writer, Ack);
  }
  ON(ALWAYS(I | V), PassedWords) { send(passed.writer, Resend); }
  ON(AWAITING(V, Ack), Resend) { send(l2, WriteBack, .data = line.data, .clean = line.clean); }
}
