package org.hatstand.internal.rows;

/** Numbers values from 0 in the order that they first appear. A map would box every row's value. */
public final class Numbering {
  private double[] values = new double[16];

  /** One more than each value's number, so that 0 marks a free slot. At most half are taken. */
  private int[] numbers = new int[16];

  private int count;

  /** Returns a value's number, or −1 for NaN. */
  public int of(double value) {
    if (Double.isNaN(value)) {
      return -1;
    }
    if (2 * count == numbers.length) {
      grow();
    }
    int slot = slot(value);
    if (numbers[slot] == 0) {
      values[slot] = value;
      numbers[slot] = ++count;
    }
    return numbers[slot] - 1;
  }

  /** Returns how many values have appeared. */
  public int count() {
    return count;
  }

  private int slot(double value) {
    int mask = numbers.length - 1;
    long hash = Double.doubleToRawLongBits(value + 0.0) * 0x9e3779b97f4a7c15L;
    int slot = (int) (hash >>> Long.numberOfLeadingZeros(mask));
    while (numbers[slot] != 0 && values[slot] != value) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private void grow() {
    double[] oldValues = values;
    int[] oldNumbers = numbers;
    values = new double[2 * oldValues.length];
    numbers = new int[values.length];
    for (int k = 0; k < oldValues.length; k++) {
      if (oldNumbers[k] != 0) {
        int slot = slot(oldValues[k]);
        values[slot] = oldValues[k];
        numbers[slot] = oldNumbers[k];
      }
    }
  }
}
