package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** What one run of the command line gave. */
record Exit(int code, String out, String err) {
  static Exit run(byte[] input, String... arguments) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    int code =
        Main.run(
            arguments, new ByteArrayInputStream(input), out, new PrintStream(err, true, UTF_8));
    return new Exit(code, out.toString(UTF_8), err.toString(UTF_8));
  }

  /** Runs a formula on text from standard input. */
  static Exit on(String text, String formula, String... options) {
    return on(text.getBytes(UTF_8), formula, options);
  }

  static Exit on(byte[] input, String formula, String... options) {
    return run(
        input,
        Stream.concat(Stream.of("-", formula), Arrays.stream(options)).toArray(String[]::new));
  }

  /** Runs a formula on one of the data sets on which a result was once wrong. */
  static Exit onFault(String name, String formula, String... options) {
    return run(
        new byte[0],
        Stream.concat(
                Stream.of("../../conformance/data/faults/" + name + ".csv", formula),
                Arrays.stream(options))
            .toArray(String[]::new));
  }

  /** Returns one column of CSV output that has no quoted comma. */
  List<String> column(String name) {
    assertEquals(0, code, err);
    List<List<String>> lines = out.lines().map(line -> List.of(line.split(",", -1))).toList();
    return lines.stream().skip(1).map(cells -> cells.get(lines.get(0).indexOf(name))).toList();
  }

  double[] numbers(String name) {
    return column(name).stream().mapToDouble(Double::parseDouble).toArray();
  }

  Exit says(String... phrases) {
    assertEquals(0, code, err);
    Arrays.stream(phrases).forEach(phrase -> assertTrue(out.contains(phrase), phrase + "\n" + out));
    return this;
  }

  Exit notes(String... phrases) {
    assertEquals(0, code, err);
    Arrays.stream(phrases).forEach(phrase -> assertTrue(err.contains(phrase), phrase + "\n" + err));
    return this;
  }

  Exit neverSays(String... phrases) {
    assertEquals(0, code, err);
    Arrays.stream(phrases)
        .forEach(phrase -> assertFalse(out.contains(phrase), phrase + "\n" + out));
    return this;
  }

  void isRefused(String... words) {
    assertEquals(1, code, out + err);
    assertEquals("", out);
    Arrays.stream(words).forEach(word -> assertTrue(err.contains(word), err));
  }
}
