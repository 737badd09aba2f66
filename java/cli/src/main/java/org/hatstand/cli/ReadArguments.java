package org.hatstand.cli;

import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;
import picocli.CommandLine.Option;

/** The options that say how to read the file. */
final class ReadArguments {
  @Option(
      names = "--sep",
      paramLabel = "CHARACTER",
      description = "The separator: one character, 'tab' or 'space'.")
  String separator;

  @Option(names = "--decimal", paramLabel = "MARK", description = "'point' or 'comma'.")
  String decimal;

  @Option(
      names = "--na",
      paramLabel = "TEXT",
      description = "Another way to write a missing value; may be repeated.")
  List<String> missing = new ArrayList<>();

  @Option(
      names = "--na-only",
      description = "Only empty cells and --na are missing, so NA can be a level.")
  boolean onlyGivenMissing;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "Such as ISO-8859-2 or Shift_JIS.")
  Charset encoding;

  @Option(
      names = "--sheet",
      paramLabel = "NAME",
      description = "The workbook's sheet, by name or number.")
  String sheet;

  @Option(
      names = "--member",
      paramLabel = "NAME",
      description = "The file to read in a zip archive.")
  String member;

  @Option(
      names = "--header",
      negatable = true,
      description = "Whether the table starts with column names.")
  Boolean header;

  @Option(names = "--skip", paramLabel = "LINES", description = "Lines to ignore at the top.")
  int skip;

  ReadOptions readOptions() {
    Set<String> marks = new HashSet<>(missing);
    marks.addAll(onlyGivenMissing ? Set.of() : ReadOptions.USUAL_MISSING);
    Character mark = null;
    if (decimal != null) {
      mark =
          ".,.,"
              .charAt(Choices.index("decimal mark", decimal, List.of("point", "comma", ".", ",")));
    }
    if (skip < 0) {
      throw new InputException("--skip is " + skip + ": it must be zero or positive.");
    }
    return new ReadOptions(
        separator == null ? null : separatorCharacter(),
        mark,
        encoding,
        sheet,
        member,
        header,
        skip,
        marks);
  }

  private char separatorCharacter() {
    String text =
        Map.of("tab", "\t", "\\t", "\t", "space", " ", "comma", ",", "semicolon", ";")
            .getOrDefault(separator, separator);
    if (text.length() != 1 || text.charAt(0) > 126 || "\"\n\r#".contains(text)) {
      throw new InputException(
          "--sep is '"
              + separator
              + "': give one ASCII character other than \" and #, or 'tab' or 'space'.");
    }
    return text.charAt(0);
  }
}
