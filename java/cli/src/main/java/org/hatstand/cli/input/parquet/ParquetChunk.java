package org.hatstand.cli.input.parquet;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import org.apache.parquet.bytes.ByteBufferInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.Dictionary;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.ValuesType;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.column.values.rle.RunLengthBitPackingHybridDecoder;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type.Repetition;
import org.hatstand.cli.input.columns.TypedColumn;

/** Decodes the pages that one flat column has in one row group. */
final class ParquetChunk {
  private final ParquetPages pages;
  private final ParquetValues meaning;
  private final ColumnDescriptor descriptor;
  private final boolean nullable;
  private final boolean categorical;
  private final TypedColumn into;
  private Dictionary dictionary;

  ParquetChunk(SchemaElement element, ParquetPages pages, boolean categorical, TypedColumn into) {
    this.pages = pages;
    this.categorical = categorical;
    this.into = into;
    meaning = ParquetValues.of(element);
    nullable = element.getRepetition_type() != FieldRepetitionType.REQUIRED;
    PrimitiveTypeName type =
        element.getType() == Type.BYTE_ARRAY
            ? PrimitiveTypeName.BINARY
            : PrimitiveTypeName.valueOf(element.getType().name());
    descriptor =
        new ColumnDescriptor(
            new String[] {element.getName()},
            new PrimitiveType(
                nullable ? Repetition.OPTIONAL : Repetition.REQUIRED,
                type,
                element.getType_length(),
                element.getName()),
            0,
            nullable ? 1 : 0);
  }

  void read(long rows) throws IOException {
    long left = rows;
    while (pages.hasNext()) {
      ParquetPages.Page page = pages.next();
      PageHeader header = page.header();
      switch (header.getType()) {
        case DICTIONARY_PAGE ->
            readDictionary(header.getDictionary_page_header().getNum_values(), page.body());
        case DATA_PAGE -> left -= readFirstVersion(header.getData_page_header(), page.body(), left);
        case DATA_PAGE_V2 ->
            left -= readSecondVersion(header.getData_page_header_v2(), page.body(), left);
        default -> {}
      }
    }
    if (left > 0) {
      throw pages.fault("is missing: a row group lacks " + left + " of its " + rows + " rows");
    }
  }

  private void readDictionary(int count, ByteBuffer body) throws IOException {
    if (count < 0 || count > body.remaining()) {
      throw pages.fault("claims a dictionary of " + count + " values");
    }
    dictionary =
        Encoding.PLAIN.initDictionary(
            descriptor, new DictionaryPage(BytesInput.from(body), count, Encoding.PLAIN));
    // The order of the categories is stored nowhere but here.
    for (int k = 0; categorical && meaning.isText() && k < count; k++) {
      into.declare(ParquetValues.text(dictionary.decodeToBinary(k), into));
    }
  }

  private int readFirstVersion(DataPageHeader header, ByteBuffer body, long left)
      throws IOException {
    int count = checked(header.getNum_values(), left);
    ByteBufferInputStream in = ByteBufferInputStream.wrap(body);
    BitSet nulls = new BitSet();
    if (nullable) {
      ValuesReader levels =
          Encoding.valueOf(header.getDefinition_level_encoding().name())
              .getValuesReader(descriptor, ValuesType.DEFINITION_LEVEL);
      start(levels, count, in);
      for (int i = 0; i < count; i++) {
        nulls.set(i, isNull(levels.readInteger()));
      }
    }
    readValues(header.getEncoding().name(), in, count, nulls);
    return count;
  }

  private int readSecondVersion(DataPageHeaderV2 header, ByteBuffer body, long left)
      throws IOException {
    int count = checked(header.getNum_values(), left);
    int from = header.getRepetition_levels_byte_length();
    int length = header.getDefinition_levels_byte_length();
    BitSet nulls = new BitSet();
    if (nullable) {
      RunLengthBitPackingHybridDecoder levels =
          new RunLengthBitPackingHybridDecoder(
              1, ByteBufferInputStream.wrap(body.slice(from, length)));
      try {
        for (int i = 0; i < count; i++) {
          nulls.set(i, isNull(levels.readInt()));
        }
      } catch (IOException e) {
        throw pages.fault("cannot be decoded");
      }
    }
    if (nulls.cardinality() != header.getNum_nulls()) {
      throw pages.fault("does not have the number of nulls that it claims");
    }
    ByteBuffer values = body.slice(from + length, body.limit() - from - length);
    readValues(header.getEncoding().name(), ByteBufferInputStream.wrap(values), count, nulls);
    return count;
  }

  private int checked(int count, long left) throws IOException {
    if (count < 0 || count > left) {
      throw pages.fault("claims " + count + " rows where its row group has " + left + " left");
    }
    return count;
  }

  private static boolean isNull(int level) {
    if (level != 0 && level != 1) {
      throw new IllegalStateException("A flat column has the level " + level);
    }
    return level == 0;
  }

  private void readValues(String encodingName, ByteBufferInputStream in, int count, BitSet nulls)
      throws IOException {
    Encoding encoding = Encoding.valueOf(encodingName);
    ValuesReader values =
        encoding.usesDictionary()
            ? encoding.getDictionaryBasedValuesReader(descriptor, ValuesType.VALUES, dictionary)
            : encoding.getValuesReader(descriptor, ValuesType.VALUES);
    // A page of nulls may lack even the header of its encoding.
    if (nulls.cardinality() < count) {
      start(values, count, in);
    }
    for (int i = 0; i < count; i++) {
      if (nulls.get(i)) {
        into.missing("null");
      } else {
        meaning.step().take(values, into);
      }
    }
  }

  private void start(ValuesReader reader, int count, ByteBufferInputStream in) throws IOException {
    try {
      reader.initFromPage(count, in);
    } catch (IOException e) {
      throw pages.fault("cannot be decoded");
    }
  }
}
