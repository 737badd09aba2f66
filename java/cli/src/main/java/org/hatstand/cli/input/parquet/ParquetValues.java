package org.hatstand.cli.input.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.Arrays;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.apache.parquet.column.values.ValuesReader;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.TimeUnit;
import org.apache.parquet.format.Type;
import org.apache.parquet.io.api.Binary;
import org.hatstand.cli.input.columns.Storage;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.rows.InputException;

/** What a Parquet column's stored values mean, and how each one becomes a cell. */
record ParquetValues(String unit, boolean isText, Step step) {
  private static final long SECONDS_A_DAY = 86_400;
  private static final long NANOSECONDS = 1_000_000_000;
  private static final long JULIAN_DAY_OF_1970 = 2_440_588;

  /** Moves one value from a page to a column. */
  interface Step {
    void take(ValuesReader values, TypedColumn into);
  }

  static InputException refusal(SchemaElement element, String problem) {
    return new InputException(
        "Column '"
            + element.getName()
            + "' "
            + problem
            + ", which Hatstand cannot use. Leave it out; a dot does so if you subtract it, as in y"
            + " ~ . - x.");
  }

  static ParquetValues of(SchemaElement element) {
    Type type = element.getType();
    LogicalType logical = element.getLogicalType();
    ToLongFunction<ValuesReader> whole =
        type == Type.INT32 ? ValuesReader::readInteger : ValuesReader::readLong;
    String annotation = annotation(element);
    return switch (annotation) {
      case "", "UNKNOWN", "INT_8", "INT_16", "INT_32", "INT_64" -> plain(element, whole);
      case "STRING", "UTF8", "ENUM", "JSON" -> texts();
      case "UINT_8", "UINT_16", "UINT_32", "UINT_64" ->
          numbers(
              (values, into) -> {
                long bits = whole.applyAsLong(values) & (type == Type.INT32 ? 0xffff_ffffL : -1L);
                // Halving keeps the last bit, so that the result is rounded only once.
                double value = bits >= 0 ? (double) bits : 2 * (double) (bits >>> 1 | (bits & 1));
                into.number(value, () -> Long.toUnsignedString(bits));
              });
      case "DECIMAL" ->
          decimals(
              element,
              logical == null ? element.getScale() : logical.getDECIMAL().getScale(),
              type == Type.INT32 || type == Type.INT64
                  ? values -> BigInteger.valueOf(whole.applyAsLong(values))
                  : values -> new BigInteger(values.readBytes().getBytes()));
      case "DATE" ->
          new ParquetValues(
              Storage.DAYS,
              false,
              (values, into) -> {
                int days = values.readInteger();
                into.number(days, () -> LocalDate.ofEpochDay(days).toString());
              });
      case "TIMESTAMP_MILLIS", "TIMESTAMP_MICROS", "TIMESTAMP_NANOS" ->
          timestamps(
              ticksPerSecond(annotation),
              logical == null || logical.getTIMESTAMP().isIsAdjustedToUTC());
      case "TIME_MILLIS", "TIME_MICROS", "TIME_NANOS" -> times(ticksPerSecond(annotation), whole);
      case "FLOAT16" ->
          numbers(
              (values, into) ->
                  real(half(littleEndian(values.readBytes()).getShort()), true, into));
      case "UUID" ->
          numbers(
              (values, into) -> {
                ByteBuffer bytes = ByteBuffer.wrap(values.readBytes().getBytes());
                into.text(new UUID(bytes.getLong(), bytes.getLong()).toString());
              });
      default -> throw refusal(element, "has the type " + annotation);
    };
  }

  /** Says in words what a column holds, or "" if it can hold only nulls. */
  static String kind(SchemaElement element) {
    String annotation = annotation(element);
    if (annotation.equals("UNKNOWN")) {
      return "";
    }
    if (annotation.startsWith("TIME")
        || annotation.equals("DATE")
        || element.getType() == Type.INT96) {
      return annotation.startsWith("TIME_") ? "times of day" : "dates";
    }
    boolean text = element.getType() == Type.BYTE_ARRAY && !annotation.equals("DECIMAL");
    return text || annotation.equals("UUID")
        ? "text"
        : element.getType() == Type.BOOLEAN ? "TRUE and FALSE" : "numbers";
  }

  /** Names the logical type as the older annotations do, which some files have alone. */
  private static String annotation(SchemaElement element) {
    LogicalType logical = element.getLogicalType();
    if (logical == null) {
      return element.isSetConverted_type() ? element.getConverted_type().name() : "";
    }
    if (logical.isSetINTEGER()) {
      return logical.getINTEGER().isIsSigned() ? "INT_64" : "UINT_64";
    }
    if (logical.isSetTIMESTAMP()) {
      return "TIMESTAMP_" + name(logical.getTIMESTAMP().getUnit());
    }
    if (logical.isSetTIME()) {
      return "TIME_" + name(logical.getTIME().getUnit());
    }
    return logical.isSet() ? logical.getSetField().name() : "of a newer Parquet";
  }

  private static String name(TimeUnit unit) {
    return unit.isSet() ? unit.getSetField().name() : "in an unknown unit";
  }

  private static long ticksPerSecond(String annotation) {
    return annotation.endsWith("MILLIS")
        ? 1000
        : annotation.endsWith("MICROS") ? 1_000_000 : NANOSECONDS;
  }

  private static ParquetValues plain(SchemaElement element, ToLongFunction<ValuesReader> whole) {
    return switch (element.getType()) {
      case BOOLEAN -> numbers((values, into) -> into.text(values.readBoolean() ? "TRUE" : "FALSE"));
      case INT32, INT64 ->
          numbers(
              (values, into) -> {
                long value = whole.applyAsLong(values);
                into.number((double) value, () -> Long.toString(value));
              });
      case FLOAT -> numbers((values, into) -> real(values.readFloat(), true, into));
      case DOUBLE -> numbers((values, into) -> real(values.readDouble(), false, into));
      case BYTE_ARRAY -> texts();
      case INT96 ->
          new ParquetValues(
              Storage.DAYS,
              false,
              (values, into) -> {
                ByteBuffer bytes = littleEndian(values.readBytes());
                long nanoseconds = bytes.getLong();
                long days = bytes.getInt() - JULIAN_DAY_OF_1970;
                instant(days * SECONDS_A_DAY, nanoseconds, false, into);
              });
      case FIXED_LEN_BYTE_ARRAY -> throw refusal(element, "holds raw bytes");
    };
  }

  private static ParquetValues numbers(Step step) {
    return new ParquetValues("", false, step);
  }

  private static ParquetValues texts() {
    return new ParquetValues("", true, (values, into) -> into.text(text(values.readBytes(), into)));
  }

  static String text(Binary value, TypedColumn column) {
    byte[] bytes = value.getBytes();
    String text = new String(bytes, UTF_8);
    if (text.indexOf('\ufffd') >= 0 && !Arrays.equals(text.getBytes(UTF_8), bytes)) {
      throw new InputException(
          "Column '"
              + column.name()
              + "' holds bytes that are not UTF-8 text. Either it is binary data, or the file is"
              + " damaged.");
    }
    return text;
  }

  private static void real(double value, boolean single, TypedColumn into) {
    into.number(value, () -> TypedColumn.spell(value, single));
  }

  /** IEEE 754 binary16, which Java 17 cannot convert. */
  private static double half(short bits) {
    int exponent = (bits >> 10) & 31;
    int fraction = bits & 1023;
    double size =
        exponent == 31
            ? (fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN)
            : Math.scalb((double) (exponent == 0 ? 2 * fraction : 1024 + fraction), exponent - 25);
    return bits < 0 ? -size : size;
  }

  private static ByteBuffer littleEndian(Binary value) {
    return ByteBuffer.wrap(value.getBytes()).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static ParquetValues decimals(
      SchemaElement element, int scale, Function<ValuesReader, BigInteger> digits) {
    if (scale < 0 || scale > 308) {
      throw refusal(element, "claims " + scale + " decimal places");
    }
    return numbers(
        (values, into) -> {
          BigDecimal value = new BigDecimal(digits.apply(values), scale);
          into.number(value.doubleValue(), value::toPlainString);
        });
  }

  private static ParquetValues timestamps(long perSecond, boolean utc) {
    return new ParquetValues(
        Storage.DAYS + (utc ? ", in UTC" : ""),
        false,
        (values, into) -> {
          long ticks = values.readLong();
          long nanoseconds = Math.floorMod(ticks, perSecond) * (NANOSECONDS / perSecond);
          instant(Math.floorDiv(ticks, perSecond), nanoseconds, utc, into);
        });
  }

  private static void instant(long seconds, long nanoseconds, boolean utc, TypedColumn into) {
    into.number(
        ((double) seconds + (double) nanoseconds / NANOSECONDS) / SECONDS_A_DAY,
        () -> Instant.ofEpochSecond(seconds, nanoseconds).toString().replace("Z", utc ? "Z" : ""));
  }

  private static ParquetValues times(long perSecond, ToLongFunction<ValuesReader> whole) {
    return new ParquetValues(
        "days since midnight",
        false,
        (values, into) -> {
          long ticks = whole.applyAsLong(values);
          into.number(
              (double) ticks / (double) (perSecond * SECONDS_A_DAY),
              () -> LocalTime.MIDNIGHT.plusNanos(ticks * (NANOSECONDS / perSecond)).toString());
        });
  }
}
