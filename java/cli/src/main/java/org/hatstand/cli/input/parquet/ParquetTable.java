package org.hatstand.cli.input.parquet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.apache.parquet.format.Util;
import org.hatstand.cli.input.archive.UnpackLimit;
import org.hatstand.cli.input.binary.FileCursor;
import org.hatstand.cli.input.binary.TypedTable;
import org.hatstand.cli.input.columns.Storage;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.internal.text.Lists;
import org.hatstand.rows.InputException;

/**
 * The columns of a Parquet file, as its footer lists them. Apache Parquet's own file reader needs
 * Hadoop and loads whole row groups, so only its structures and its decoders are used.
 */
public final class ParquetTable implements TypedTable {
  /** A top-level column, and the first of the chunks that it has in each row group. */
  private record TopColumn(SchemaElement element, int chunk) {}

  private final FileChannel channel;
  private final FileMetaData footer;
  private final List<TopColumn> fields = new ArrayList<>();
  private final PandasNotes pandas;
  private final List<PandasNotes.RangeIndex> ranges;
  private final List<String> names;
  private long footerStart;

  public ParquetTable(FileChannel channel) throws IOException {
    this.channel = channel;
    footer = readFooter();
    int chunks = readSchema();
    long rows = 0;
    for (RowGroup group : footer.getRow_groups()) {
      rows += group.getNum_rows();
      if (group.getColumnsSize() != chunks || group.getNum_rows() < 0 || rows < 0) {
        throw new IOException("a row group does not match the footer's list of columns");
      }
    }
    if (rows != footer.getNum_rows()) {
      throw new IOException(
          "its footer claims " + footer.getNum_rows() + " rows, but its row groups have " + rows);
    }
    pandas = new PandasNotes(footer.getKey_value_metadata());
    List<String> stored = fields.stream().map(field -> field.element.getName()).toList();
    ranges = pandas.ranges.stream().filter(range -> !stored.contains(range.name())).toList();
    names = Lists.concat(stored, ranges.stream().map(PandasNotes.RangeIndex::name).toList());
  }

  /** A text file may start with a column called PAR1, but has no control characters. */
  public static boolean recognises(byte[] head) {
    String text = new String(head, ISO_8859_1);
    return (text.startsWith("PAR1") || text.startsWith("PARE"))
        && text.chars().anyMatch(c -> c < ' ' && c != 0x1a && !Character.isWhitespace(c));
  }

  private FileMetaData readFooter() throws IOException {
    long size = channel.size();
    FileCursor tail = new FileCursor(channel, Math.max(4, size - 8), size, "its first page");
    long length = tail.unsigned(4);
    String magic = new String(tail.bytes(4), ISO_8859_1);
    if (magic.equals("PARE")) {
      throw new InputException("This Parquet file is encrypted. Save it without encryption.");
    }
    if (!magic.equals("PAR1")) {
      throw new EOFException("it does not end with the footer that lists its columns");
    }
    footerStart = size - 8 - length;
    if (footerStart < 4) {
      throw new IOException("its footer claims " + length + " bytes of a file of " + size);
    }
    try {
      return Util.readFileMetaData(new FileCursor(channel, footerStart, size - 8, "its footer"));
    } catch (IOException | RuntimeException | StackOverflowError e) {
      throw new IOException("its footer cannot be decoded", e);
    } catch (OutOfMemoryError e) {
      // The library allocates whatever length a list claims.
      throw FileCursor.tooLarge("its footer claims more than fits");
    }
  }

  /** The schema is a tree, listed depth first. Returns the number of its leaves. */
  private int readSchema() throws IOException {
    List<SchemaElement> schema = footer.getSchema();
    int leaves = 0;
    long inside = 0;
    for (int k = 1; k < schema.size(); k++) {
      SchemaElement element = schema.get(k);
      if (inside == 0) {
        fields.add(new TopColumn(element, leaves));
      } else {
        inside--;
      }
      inside += Math.max(0, element.getNum_children());
      leaves += element.getNum_children() <= 0 && element.isSetType() ? 1 : 0;
    }
    if (schema.isEmpty() || inside != 0 || fields.size() != schema.get(0).getNum_children()) {
      throw new IOException("its footer's list of columns is incomplete");
    }
    return leaves;
  }

  @Override
  public List<String> names() {
    return names;
  }

  @Override
  public long rows() {
    return footer.getNum_rows();
  }

  @Override
  public boolean isIndex(int column) {
    return column >= fields.size() || pandas.index.contains(names.get(column));
  }

  /** Says what a column holds, which must be the same in each file of a folder. Nulls are "". */
  String kind(int column) {
    return column >= fields.size() ? "numbers" : ParquetValues.kind(fields.get(column).element);
  }

  @Override
  public Storage storage(int column) {
    if (column >= fields.size()) {
      return new Storage("", false, false, Map.of());
    }
    SchemaElement element = fields.get(column).element;
    if (element.getNum_children() > 0
        || !element.isSetType()
        || element.getRepetition_type() == FieldRepetitionType.REPEATED) {
      throw ParquetValues.refusal(element, "is nested (a list, a map or a struct)");
    }
    return new Storage(
        ParquetValues.of(element).unit(),
        element.getType() == Type.FLOAT,
        pandas.categorical.contains(element.getName()),
        Map.of());
  }

  /** One column after another, so that a single page is held however wide the model is. */
  @Override
  public void read(List<TypedColumn> columns) throws IOException {
    checkSize();
    for (TypedColumn column : columns) {
      read(column.column, column);
    }
  }

  /** A few bytes can stand for a billion equal values. */
  void checkSize() throws IOException {
    checkUnpacked((double) Double.BYTES * (double) rows());
  }

  private void checkUnpacked(double bytes) throws IOException {
    if (!UnpackLimit.allows(channel.size(), bytes)) {
      throw UnpackLimit.refusal("save its table as CSV");
    }
  }

  void read(int column, TypedColumn into) throws IOException {
    if (column >= fields.size()) {
      count(ranges.get(column - fields.size()), into);
      return;
    }
    storage(column);
    TopColumn field = fields.get(column);
    String part = "a page of column '" + into.name() + "'";
    boolean categorical = pandas.categorical.contains(field.element.getName());
    try {
      double unpacked = 0;
      for (RowGroup group : footer.getRow_groups()) {
        if (group.getNum_rows() > 0) {
          ParquetPages pages = pages(field, group, part);
          unpacked += (double) pages.unpackedSize();
          checkUnpacked(unpacked);
          new ParquetChunk(field.element, pages, categorical, into).read(group.getNum_rows());
        }
      }
    } catch (InputException | UncheckedIOException e) {
      throw e;
    } catch (RuntimeException | StackOverflowError e) {
      throw new IOException(part + " cannot be decoded", e);
    } catch (OutOfMemoryError e) {
      throw FileCursor.tooLarge("column '" + into.name() + "' needs more than fits");
    }
  }

  private void count(PandasNotes.RangeIndex range, TypedColumn into) {
    if (!range.hasLength(rows())) {
      throw new InputException(
          "The index '"
              + range.name()
              + "' was saved only as a range, which no longer fits the rows, as after a split into"
              + " several files. Save the data again with index=True.");
    }
    for (long row = 0; row < rows(); row++) {
      long value = range.start() + row * range.step();
      into.number((double) value, () -> Long.toString(value));
    }
  }

  private ParquetPages pages(TopColumn field, RowGroup group, String part) throws IOException {
    ColumnChunk chunk = group.getColumns().get(field.chunk);
    if (chunk.isSetCrypto_metadata()) {
      throw ParquetValues.refusal(field.element, "is encrypted");
    }
    if (chunk.isSetFile_path() && !chunk.getFile_path().isEmpty()) {
      throw ParquetValues.refusal(field.element, "is kept in another file");
    }
    ColumnMetaData meta = chunk.getMeta_data();
    long start = meta.getData_page_offset();
    // Some writers put 0 for "no dictionary".
    if (meta.getDictionary_page_offset() > 0) {
      start = Math.min(start, meta.getDictionary_page_offset());
    }
    long length = meta.getTotal_compressed_size();
    if (start < 4
        || length < 0
        || length > footerStart - start
        || meta.getType() != field.element.getType()
        || meta.getNum_values() != group.getNum_rows()
        || !meta.getPath_in_schema().equals(List.of(field.element.getName()))) {
      throw new IOException(
          "its footer contradicts itself about column '" + field.element.getName() + "'");
    }
    return new ParquetPages(new FileCursor(channel, start, start + length, part), meta);
  }
}
