// The modules that the driver's captured functions have needed so far, as archives for its executors.
import { moduleRequests } from '../../closure/references.ts';
import { log } from '../../diagnostics/log.ts';
import type { Archive } from './archive.ts';
import { ModuleCollector } from './module-collector.ts';

export class TaskModules {
  private readonly collector = new ModuleCollector();
  private readonly archives: Archive[] = [];
  private requestsSeen = 0;

  /** The list only grows, so an executor needs just the part that it has not had. */
  current(): readonly Archive[] {
    const requests = moduleRequests();
    while (this.requestsSeen < requests.length) {
      const { specifier, from } = requests[this.requestsSeen++];
      try {
        this.collector.addModule(specifier, from);
      } catch (error) {
        log.warn(`Not all of ${specifier} could be shipped to the executors: ${(error as Error).message}`);
      }
      const archive = this.collector.take();
      if (archive.files.length + archive.links.length > 0) this.archives.push(archive);
    }
    return this.archives;
  }
}
