/** Whether a conclusion survives the deletion of one row or group, or of two or three rows. */
package org.hatstand.internal.stability;
