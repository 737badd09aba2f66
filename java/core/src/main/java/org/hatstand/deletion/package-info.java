/** The second pass: what deleting each row would do, before any measure is named. Internal. */
package org.hatstand.deletion;
