package org.hatstand.cli.input.columns;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.text.CollationKey;
import java.text.Collator;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.hatstand.rows.InputException;

/** The text in a file of any format: how it is decoded, and how names compare. */
public final class FileText {
  private static final Charset WINDOWS = Charset.forName("windows-1252");

  private FileText() {}

  /** Returns the text, and tells {@code onFallback} if it was not UTF-8. */
  public static String decode(byte[] bytes, Runnable onFallback) {
    String text = new String(bytes, UTF_8);
    if (text.indexOf('\ufffd') < 0 || Arrays.equals(text.getBytes(UTF_8), bytes)) {
      return text;
    }
    onFallback.run();
    // Byte by byte, so that one stray byte cannot respell a factor level in just this chunk.
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    while (decoder.decode(in, out, true).isError()) {
      out.put(new String(new byte[] {in.get()}, WINDOWS));
    }
    return out.flip().toString();
  }

  /** Returns a name without the differences of case, or of how an accent is spelt. */
  public static String fold(String name) {
    return java.text.Normalizer.normalize(name, java.text.Normalizer.Form.NFC)
        .toLowerCase(Locale.ROOT);
  }

  /** Orders texts as R does in an English locale. */
  public static Comparator<String> alphabetical() {
    Collator collator = Collator.getInstance(Locale.ENGLISH);
    // Java's collator skips spaces and hyphens; R's sorts them before letters, as it does '_'.
    Map<String, CollationKey> keys = new HashMap<>();
    return Comparator.<String, CollationKey>comparing(
            name ->
                keys.computeIfAbsent(
                    name,
                    text -> collator.getCollationKey(text.replace(' ', '_').replace('-', ','))))
        .thenComparing(Comparator.naturalOrder());
  }

  /** Explains a failure to read or decode. */
  public static InputException unreadable(IOException cause) {
    return new InputException(
        cause instanceof CharacterCodingException
            ? "The file is not valid in the encoding that it declares or that --encoding names."
            : "The file is damaged or cannot be read: "
                + Objects.toString(cause.getMessage(), "it ends too early")
                + ".");
  }
}
