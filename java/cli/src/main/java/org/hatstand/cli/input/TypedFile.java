package org.hatstand.cli.input;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hatstand.cli.input.binary.TypedTable;
import org.hatstand.cli.input.columns.CellRules;
import org.hatstand.cli.input.columns.ColumnSource;
import org.hatstand.cli.input.columns.DataColumn;
import org.hatstand.cli.input.columns.NumberSyntax;
import org.hatstand.cli.input.columns.ReadOptions;
import org.hatstand.cli.input.columns.SpoolSpace;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.cli.input.columns.Use;
import org.hatstand.cli.input.parquet.ParquetTable;
import org.hatstand.cli.input.stata.StataTable;
import org.hatstand.internal.io.DoubleFile;
import org.hatstand.rows.InputException;

/** An open Stata or Parquet file. Both keep what explains the rows behind them, so it can seek. */
final class TypedFile implements ColumnSource {
  private static final int MAGIC_BYTES = 512;

  private final TypedTable table;
  private final FileChannel channel;
  private final ReadOptions options;
  private final SpoolSpace space;
  private final String format;
  private final List<TypedColumn> loaded = new ArrayList<>();

  /** Reads {@code path} in place, or a copy of {@code in} if that is piped or gzipped. */
  TypedFile(InputStream in, Path path, ReadOptions options, SpoolSpace space) throws IOException {
    this.options = options;
    this.space = space;
    in.mark(MAGIC_BYTES);
    boolean stata = StataTable.recognises(in.readNBytes(MAGIC_BYTES));
    in.reset();
    format = stata ? "Stata" : "Parquet";
    refuse("--sep", options.separator() != null);
    refuse("--decimal", options.decimal() != null);
    refuse("--sheet", options.sheet() != null);
    refuse("--header", Boolean.TRUE.equals(options.header()));
    refuse("--no-header", Boolean.FALSE.equals(options.header()));
    refuse("--skip", options.skip() > 0);
    refuse("--encoding", options.encoding() != null && !stata);
    channel = isInPlace(path) ? FileChannel.open(path) : copy(in);
    try {
      table =
          stata ? new StataTable(channel, options.encoding(), space) : new ParquetTable(channel);
      if (table.rows() == 0 || table.names().isEmpty()) {
        throw new InputException("There is no usable row: the file has no data.");
      }
    } catch (IOException e) {
      channel.close();
      throw damaged(e);
    } catch (RuntimeException e) {
      channel.close();
      space.close();
      throw e;
    }
  }

  static boolean recognises(byte[] head) {
    return StataTable.recognises(head) || ParquetTable.recognises(head);
  }

  private void refuse(String option, boolean given) {
    if (given) {
      throw new InputException(option + " does not apply to a " + format + " file. Leave it out.");
    }
  }

  private static boolean isInPlace(Path path) throws IOException {
    if (path == null || !Files.isRegularFile(path)) {
      return false;
    }
    try (InputStream in = Files.newInputStream(path)) {
      return recognises(in.readNBytes(MAGIC_BYTES));
    }
  }

  private static FileChannel copy(InputStream in) throws IOException {
    FileChannel copy;
    try {
      copy =
          FileChannel.open(
              Files.createTempFile(SpoolSpace.folder(), "hatstand", ".bin"),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw DoubleFile.cannotWrite(SpoolSpace.folder(), e);
    }
    try {
      byte[] block = new byte[1 << 16];
      for (int count = in.read(block); count >= 0; count = in.read(block)) {
        write(ByteBuffer.wrap(block, 0, count), copy);
      }
      return copy;
    } catch (IOException | RuntimeException e) {
      copy.close();
      throw e;
    }
  }

  private static void write(ByteBuffer block, FileChannel copy) {
    try {
      while (block.hasRemaining()) {
        copy.write(block);
      }
    } catch (IOException e) {
      throw DoubleFile.cannotWrite(SpoolSpace.folder(), e);
    }
  }

  @Override
  public List<String> headings() {
    return table.names();
  }

  @Override
  public boolean hasHeader() {
    return true;
  }

  @Override
  public boolean isIncidental(int column, String name) {
    return table.isIndex(column);
  }

  @Override
  public Map<Use, DataColumn> load(List<Use> uses, List<String> names, int threads) {
    CellRules rules = new CellRules(options, Optional.of(NumberSyntax.POINT), false);
    Map<Use, DataColumn> columns = new LinkedHashMap<>();
    try {
      for (Use use : uses.stream().distinct().toList()) {
        TypedColumn column =
            new TypedColumn(
                names.get(use.column()), use, table.storage(use.column()), rules, space);
        columns.put(use, column);
        loaded.add(column);
      }
      table.read(loaded);
    } catch (IOException e) {
      throw damaged(e);
    }
    loaded.forEach(TypedColumn::finish);
    return columns;
  }

  @Override
  public long rows() {
    return table.rows();
  }

  @Override
  public List<String> notices() {
    return table.notices();
  }

  @Override
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(table.warnings());
    loaded.forEach(column -> column.warning().ifPresent(warnings::add));
    return warnings;
  }

  private InputException damaged(IOException cause) {
    return new InputException(
        "This "
            + format
            + (cause instanceof EOFException
                ? " file is cut short or damaged: "
                : " file is damaged: ")
            + cause.getMessage()
            + ". Get a new copy, or save it again.");
  }

  @Override
  public void close() {
    try {
      channel.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
