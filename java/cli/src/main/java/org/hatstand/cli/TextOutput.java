package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.internal.io.AtomicFile;
import org.hatstand.internal.text.Words;

/** The readable summary and, if measures were named, a line for every row. */
record TextOutput(Results results, boolean everyRow) implements AtomicFile.Content {
  private static final int NARROWEST = 12;

  @Override
  public void writeTo(OutputStream out) throws IOException {
    out.write(results.text().text().getBytes(UTF_8));
    if (!everyRow) {
      return;
    }
    List<String> names = results.columnNames();
    out.write(("\n" + line("row", "status", names, names::get)).getBytes(UTF_8));
    results.streamRows(
        out,
        (tile, table, labels) ->
            IntStream.range(0, table.size())
                .mapToObj(
                    i ->
                        line(
                            labels.get(i),
                            table.status(i).label(),
                            names,
                            c -> Words.decimals(table.get(i, c))))
                .collect(Collectors.joining()));
  }

  private static String line(
      String row, String status, List<String> names, IntFunction<String> cells) {
    StringBuilder line =
        new StringBuilder(
            row + padding(row, NARROWEST) + " " + status + padding(status, NARROWEST));
    for (int c = 0; c < names.size(); c++) {
      String cell = cells.apply(c);
      line.append("  ")
          .append(padding(cell, Math.max(NARROWEST, names.get(c).length())))
          .append(cell);
    }
    return Words.printable(line.toString()) + "\n";
  }

  private static String padding(String text, int width) {
    return " ".repeat(Math.max(0, width - text.length()));
  }
}
