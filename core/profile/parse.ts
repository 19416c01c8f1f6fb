import { JsonDocument } from '../text/json-document';
import { profileSchema, type Profile } from './schema';

/** @throws UserError with the file, line, column, field and cause. */
export function parseProfile(text: string, fileName = 'profile'): Profile {
  return new JsonDocument(text, fileName).validate(profileSchema);
}
