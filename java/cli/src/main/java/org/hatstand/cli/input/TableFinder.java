package org.hatstand.cli.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.hatstand.cli.input.archive.Compression;
import org.hatstand.cli.input.archive.UnpackLimit;
import org.hatstand.cli.input.archive.ZipArchive;
import org.hatstand.cli.input.binary.TemporaryCopy;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.SheetCells;
import org.hatstand.cli.input.columns.SpoolSpace;
import org.hatstand.cli.input.delimited.DelimitedFile;
import org.hatstand.cli.input.parquet.ParquetFolder;
import org.hatstand.cli.input.parquet.ParquetTable;
import org.hatstand.cli.input.spreadsheet.Workbook;
import org.hatstand.cli.input.stata.StataTable;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/** Goes through compression, archives and sheets to a table, knowing each by its first bytes. */
final class TableFinder implements AutoCloseable {
  private static final int DEEPEST_PACKING = 4;
  private static final String HIDDEN = "(.*/)?(__MACOSX/|\\.[^./]|~\\$).*";
  private static final String PARQUET_PART = "(.*=.*/|(.*/)?part[-.]).*\\.parquet";
  private static final String DOCUMENT =
      "(?i)(.*/)?(read_?me[^/]*|(licen[cs]e|citation)(\\.(txt|cff))?)"
          + "|.*\\.(pdf|docx?|md|html?|png|jpe?g|do|r|py)";

  private final ReadOptions options;
  private final Set<String> wanted;
  private final SpoolSpace space;
  private final List<FileChannel> channels = new ArrayList<>();
  private UnpackLimit limit;
  private boolean zipped;
  private boolean memberTaken;

  TableFinder(ReadOptions options, Set<String> wanted, SpoolSpace space) {
    this.options = options;
    this.wanted = wanted;
    this.space = space;
  }

  /** {@code path} is where the stream comes from, or null. */
  FoundTable find(InputStream in, Path path) throws IOException {
    FoundTable table;
    if (path != null && Files.isDirectory(path)) {
      table =
          new FoundTable(new TypedFile("Parquet", () -> new ParquetFolder(path), options, space));
    } else {
      boolean regular = path != null && Files.isRegularFile(path);
      long size = regular ? Files.size(path) : 0;
      BoundedInputStream counted = BoundedInputStream.builder().setInputStream(in).get();
      limit = new UnpackLimit(() -> Math.max(size, counted.getCount()));
      table = open(counted, regular ? path : null, regular ? path.toString() : "FILE", 0);
    }
    if (options.member() != null && !memberTaken) {
      throw new InputException("--member is for zip archives, and this is none. Leave it out.");
    }
    return table.unlessTied();
  }

  private FoundTable open(InputStream raw, Path path, String name, int depth) throws IOException {
    if (depth > DEEPEST_PACKING) {
      throw new InputException("The file has archives within archives. Unpack it first.");
    }
    InputStream in = new BufferedInputStream(raw);
    byte[] bytes = Decoding.peek(in);
    String head = new String(bytes, ISO_8859_1);
    Optional<InputStream> unpacked = Compression.unpack(head, in);
    if (unpacked.isPresent()) {
      return open(limit.guard(unpacked.get()), null, name, depth + 1);
    }
    if (ZipArchive.recognises(head)) {
      ZipArchive zip = new ZipArchive(seekable(in, path), limit);
      ForeignFormats.refuse(zip);
      Optional<Workbook> workbook = Workbook.in(zip, limit);
      return workbook.isPresent() ? sheetOf(workbook.get()) : memberOf(zip, depth);
    }
    if (StataTable.recognises(bytes)) {
      FileChannel channel = seekable(in, path);
      return new FoundTable(
          new TypedFile(
              "Stata", () -> new StataTable(channel, options.encoding(), space), options, space));
    }
    if (ParquetTable.recognises(bytes)) {
      FileChannel channel = seekable(in, path);
      return new FoundTable(
          new TypedFile("Parquet", () -> new ParquetTable(channel), options, space));
    }
    ForeignFormats.refuse(head, in, name, zipped);
    if (options.sheet() != null) {
      throw new InputException("--sheet is for xlsx workbooks, and this is a text file.");
    }
    return new FoundTable(
        new DelimitedFile(Decoding.text(in, options.encoding()), false, options, wanted, space));
  }

  private FileChannel seekable(InputStream in, Path path) throws IOException {
    channels.add(path == null ? TemporaryCopy.of(in) : FileChannel.open(path));
    return channels.get(channels.size() - 1);
  }

  private FoundTable memberOf(ZipArchive zip, int depth) throws IOException {
    TableChoice.Opening opening = name -> open(zip.open(name), null, name, depth + 1);
    zipped = true;
    List<String> files = without(HIDDEN, zip.names());
    if (files.isEmpty()) {
      throw new InputException("There is no usable row: the zip archive holds no file.");
    }
    if (options.member() != null && !memberTaken) {
      memberTaken = true;
      // A file's own name will do, without its folder.
      List<String> alike = files.stream().filter(n -> n.endsWith("/" + options.member())).toList();
      return opening.open(
          alike.size() == 1 && !files.contains(options.member())
              ? alike.get(0)
              : Choices.find("file", options.member(), files, name -> name));
    }
    if (only(PARQUET_PART, files).size() > 1) {
      throw new InputException(
          "The archive holds one table in several Parquet files. Unpack it, and give its folder.");
    }
    List<String> tables = without(DOCUMENT, files);
    return tables.isEmpty()
        ? TableChoice.MEMBERS.among(files, List.of(), opening, wanted)
        : TableChoice.MEMBERS.among(tables, only(DOCUMENT, files), opening, wanted);
  }

  private static List<String> only(String pattern, List<String> names) {
    return names.stream().filter(Pattern.compile(pattern).asMatchPredicate()).toList();
  }

  private static List<String> without(String pattern, List<String> names) {
    return names.stream().filter(Pattern.compile(pattern).asMatchPredicate().negate()).toList();
  }

  private FoundTable sheetOf(Workbook workbook) throws IOException {
    TableChoice.Opening opening =
        name -> {
          Workbook.SheetText sheet = workbook.text(name);
          return new FoundTable(
              new DelimitedFile(
                  sheet.lines(), true, options.alsoMissing(SheetCells.ERRORS), wanted, space),
              sheet.notices());
        };
    if (options.sheet() != null) {
      return opening.open(workbook.sheetCalled(options.sheet()));
    }
    List<String> shown = workbook.sheetsWithData(false);
    List<String> hidden = workbook.sheetsWithData(true);
    if (shown.isEmpty() && hidden.isEmpty()) {
      throw new InputException("There is no usable row: the workbook has no data.");
    }
    return shown.isEmpty()
        ? TableChoice.SHEETS.among(hidden, List.of(), opening, wanted)
        : TableChoice.SHEETS.among(shown, hidden, opening, wanted);
  }

  @Override
  public void close() {
    channels.forEach(IOUtils::closeQuietly);
  }
}
